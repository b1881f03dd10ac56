/** Translates between Halograph's error codes and gRPC's. */
import { type StatusObject, status } from '@grpc/grpc-js';
import { type ErrorCode, HalographError } from '../../graph/errors.js';
import { explain } from '../failure.js';

const STATUS_OF: Readonly<Record<ErrorCode, status>> = {
  'bad-input': status.INVALID_ARGUMENT,
  unavailable: status.UNAVAILABLE,
  denied: status.UNAUTHENTICATED,
  exhausted: status.RESOURCE_EXHAUSTED,
  cancelled: status.ABORTED,
  failed: status.UNKNOWN,
};

/** What grpc-js itself reports when a connection breaks or goes quiet. */
const BROKEN = [status.UNAVAILABLE, status.DEADLINE_EXCEEDED, status.CANCELLED, status.INTERNAL];

/** Details travel in a header, which has a size limit and must be well-formed text. */
const LONGEST_DETAILS = 2000;

export function toStatus(error: unknown): Pick<StatusObject, 'code' | 'details'> {
  const { code, message } = explain(error);
  const details = Buffer.from(message.slice(0, LONGEST_DETAILS)).toString();
  return { code: STATUS_OF[code], details };
}

/** @param peer - the other end, such as "the coordinator at 10.0.0.1:7420" */
export function fromStatus(error: unknown, peer: string): HalographError {
  const { code, details } = Object(error) as Partial<StatusObject>;
  if (code === undefined || details === undefined) return explain(error);

  const options = { cause: error };
  if (BROKEN.includes(code)) {
    const reason = details.replace(/^.*Last error: |\.? *Resolution note:.*$/gs, '').trim();
    return new HalographError('unavailable', `Cannot reach ${peer} (${reason}).`, options);
  }
  if (code === status.UNAUTHENTICATED) {
    const remedy = "Give the cluster's token in HALOGRAPH_TOKEN or with --token-file.";
    return new HalographError('denied', `Refused by ${peer}: ${details} ${remedy}`, options);
  }

  const known = (Object.keys(STATUS_OF) as ErrorCode[]).find((name) => STATUS_OF[name] === code);
  return new HalographError(known ?? 'failed', details, options);
}
