/** Turns async functions into gRPC handlers. Whatever they throw ends the call, not the process. */
import { once } from 'node:events';
import type * as grpc from '@grpc/grpc-js';
import type { Draft } from '../../proto/codec.js';
import { toStatus } from './status.js';

interface HandlerKinds<Request, Response> {
  'one-one': grpc.handleUnaryCall<Request, Response>;
  'one-stream': grpc.handleServerStreamingCall<Request, Response>;
  'stream-one': grpc.handleClientStreamingCall<Request, Response>;
  'stream-stream': grpc.handleBidiStreamingCall<Request, Response>;
}

export type Handlers<Service> = {
  [Name in keyof Service]: Service[Name] extends {
    kind: infer Kind extends keyof HandlerKinds<never, never>;
    request: infer Request;
    response: infer Response;
  }
    ? HandlerKinds<Request, Draft<Response>>[Kind]
    : never;
};

export function unary<Request, Response>(
  answer: (request: Request) => NoInfer<Response> | Promise<NoInfer<Response>>,
): grpc.handleUnaryCall<Request, Response> {
  return (call, respond) => void settle(() => answer(call.request), respond);
}

export function streamIn<Request, Response>(
  answer: (requests: AsyncIterable<Request>) => Promise<NoInfer<Response>>,
): grpc.handleClientStreamingCall<Request, Response> {
  return (call, respond) => {
    const requests = call.iterator({ destroyOnReturn: false });
    void settle(() => answer(requests), respond);
  };
}

/** Asks for the next response only when the caller has room for it. */
export function streamOut<Request, Response>(
  produce: (request: Request, hangUp: AbortSignal) => AsyncIterable<NoInfer<Response>>,
): grpc.handleServerStreamingCall<Request, Response> {
  return async (call) => {
    const hangUp = new AbortController();
    call.once('cancelled', () => hangUp.abort());

    try {
      for await (const response of produce(call.request, hangUp.signal)) {
        if (!call.write(response)) await once(call, 'drain', { signal: hangUp.signal });
      }
      call.end();
    } catch (error) {
      endWithError(call, error);
    }
  };
}

/** grpc-js ends a streamed response with the status that is emitted on it as an error. */
export function endWithError(call: NodeJS.EventEmitter, error: unknown): void {
  call.emit('error', toStatus(error));
}

async function settle<Response>(
  work: () => Response | Promise<Response>,
  respond: grpc.sendUnaryData<Response>,
): Promise<void> {
  try {
    respond(null, await work());
  } catch (error) {
    respond(toStatus(error));
  }
}
