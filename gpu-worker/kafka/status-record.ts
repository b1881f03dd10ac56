/** The records of the companion topic: JSON, keyed by job, each one complete in itself. */
import type { Failure } from '../../proto/generated/v1.js';
import type { KafkaRecord } from './connection.js';

interface Common {
  readonly job: string;
  /** By partition, offsets before which the topic has nothing of this publication. */
  readonly startOffsets: readonly number[];
}

/** Every row of one version is in the topic. */
export interface Completion extends Common {
  readonly state: 'snapshot' | 'complete';
  readonly version: number;
  readonly rows: number;
  /** By partition, offsets before which they all lie. */
  readonly endOffsets: readonly number[];
}

export type StatusRecord =
  | Completion
  | (Common & { readonly state: 'started' })
  | (Common & { readonly state: 'failed'; readonly error: Failure });

export function encodeStatus(status: StatusRecord): KafkaRecord {
  return { key: Buffer.from(status.job), value: Buffer.from(JSON.stringify(status)) };
}

/** Undefined for what another program, or a later release, has written. */
export function decodeStatus(value: Buffer): StatusRecord | undefined {
  let status: StatusRecord;
  try {
    status = Object(JSON.parse(value.toString()));
  } catch {
    return undefined;
  }
  if (typeof status.job !== 'string' || !areCounts(status.startOffsets)) return undefined;

  switch (status.state) {
    case 'started':
    case 'failed':
      return status;
    case 'snapshot':
    case 'complete':
      return areCounts(status.endOffsets) && areCounts([status.version, status.rows])
        ? status
        : undefined;
    default:
      return undefined;
  }
}

function areCounts(values: unknown): boolean {
  return Array.isArray(values) && values.every((each) => Number.isSafeInteger(each) && each >= 0);
}
