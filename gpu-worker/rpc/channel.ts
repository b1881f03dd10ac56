/** A typed connection to one server, which speaks in promises and `HalographError`s. */
import { once } from 'node:events';
import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import * as grpc from '@grpc/grpc-js';
import type { HalographError } from '../../graph/errors.js';
import { type Definition, type Draft, definitionOf } from '../../proto/codec.js';
import type { Services } from '../../proto/generated/v1.js';
import { type Address, formatAddress, grpcTarget } from './address.js';
import { checkDialling, type Security } from './security.js';
import { fromStatus } from './status.js';

type RequestOf<Method> = Method extends { request: infer Request } ? Draft<Request> : never;
type ResponseOf<Method> = Method extends { response: infer Response } ? Response : never;

const UNARY_DEADLINE_SECONDS = 30;

const CHANNEL_OPTIONS: grpc.ChannelOptions = {
  'grpc.enable_channelz': 0,
  'grpc.enable_retries': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.service_config_disable_resolution': 1,
  // A shared pool would hand a new channel the back-off, or the dead socket, of an old one.
  'grpc.use_local_subchannel_pool': 1,
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 1000,
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  'grpc.keepalive_time_ms': 2000,
  'grpc.max_receive_message_length': 64 << 20,
  // HTTP/2's default of 64 KiB would stop a sender sixteen times in every chunk.
  'grpc-node.flow_control_window': 16 << 20,
};

export class Channel {
  /** The other end, for messages. */
  readonly peer: string;
  readonly client: grpc.Client;
  readonly metadata = new grpc.Metadata();

  /**
   * @param role - such as "the coordinator"
   * @param timeoutSeconds - how long a ping may go unanswered before open calls fail
   */
  constructor(role: string, address: Address, security: Security, timeoutSeconds = 20) {
    checkDialling(address, security);
    this.peer = `${role} at ${formatAddress(address)}`;
    this.client = new grpc.Client(grpcTarget(address), credentialsFor(address, security), {
      ...CHANNEL_OPTIONS,
      'grpc.keepalive_timeout_ms': 1000 * timeoutSeconds,
      // TLS allows no IP address as a server name, though grpc-js would send one.
      ...(security.tls && isIP(address.host) && { 'grpc.ssl_target_name_override': 'halograph' }),
    });
    if (security.token) this.metadata.set('authorization', `Bearer ${security.token}`);
  }

  service<Name extends keyof Services>(
    name: Name,
    definition = definitionOf(name),
  ): Stub<Services[Name]> {
    return new Stub(this, definition);
  }

  explain(error: unknown): HalographError {
    return fromStatus(error, this.peer);
  }

  close(): void {
    this.client.close();
  }
}

export class Stub<Service> {
  constructor(
    private readonly channel: Channel,
    private readonly definition: Definition,
  ) {}

  call<Name extends keyof Service>(
    name: Name,
    request: RequestOf<Service[Name]>,
    deadlineSeconds = UNARY_DEADLINE_SECONDS,
  ): Promise<ResponseOf<Service[Name]>> {
    const { client, metadata } = this.channel;
    const options = { deadline: Date.now() + 1000 * deadlineSeconds };

    return new Promise((resolve, reject) => {
      client.makeUnaryRequest(...this.wire(name), request, metadata, options, (error, response) => {
        if (response) resolve(response);
        else reject(this.channel.explain(error));
      });
    });
  }

  /** A streamed response in its raw form, for callers that count microseconds. */
  open<Name extends keyof Service>(
    name: Name,
    request: RequestOf<Service[Name]>,
  ): grpc.ClientReadableStream<ResponseOf<Service[Name]>> {
    const { client, metadata } = this.channel;
    return client.makeServerStreamRequest(...this.wire(name), request, metadata);
  }

  async *read<Name extends keyof Service>(
    name: Name,
    request: RequestOf<Service[Name]>,
    signal?: AbortSignal,
  ): AsyncGenerator<ResponseOf<Service[Name]>> {
    signal?.throwIfAborted();
    const call = this.open(name, request).on('error', () => {});
    const cancel = (): void => call.cancel();
    signal?.addEventListener('abort', cancel);

    try {
      yield* call;
    } catch (error) {
      signal?.throwIfAborted();
      throw this.channel.explain(error);
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }
  }

  /** Streams requests with backpressure, and stops as soon as the server refuses. */
  async write<Name extends keyof Service>(
    name: Name,
    requests: AsyncIterable<RequestOf<Service[Name]>>,
    signal?: AbortSignal,
  ): Promise<void> {
    signal?.throwIfAborted();
    const { client, metadata } = this.channel;
    const answered = new AbortController();
    let refusal: grpc.ServiceError | null = null;
    const call = client.makeClientStreamRequest(...this.wire(name), metadata, (error) => {
      refusal = error;
      answered.abort();
    });
    const cancel = (): void => call.cancel();
    signal?.addEventListener('abort', cancel);

    try {
      for await (const request of requests) {
        if (!call.write(request)) await once(call, 'drain', { signal: answered.signal });
      }
      call.end();
      if (!answered.signal.aborted) await once(answered.signal, 'abort');
    } catch (error) {
      if (!answered.signal.aborted) throw error;
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }

    signal?.throwIfAborted();
    if (refusal) throw this.channel.explain(refusal);
  }

  duplex<Name extends keyof Service>(
    name: Name,
  ): grpc.ClientDuplexStream<RequestOf<Service[Name]>, ResponseOf<Service[Name]>> {
    const { client, metadata } = this.channel;
    return client.makeBidiStreamRequest(...this.wire(name), metadata);
  }

  private wire<Name extends keyof Service>(
    name: Name,
  ): [
    path: string,
    encode: (request: RequestOf<Service[Name]>) => Buffer,
    decode: (bytes: Buffer) => ResponseOf<Service[Name]>,
  ] {
    const { path, requestSerialize, responseDeserialize } = this.definition[name as string];
    return [
      path,
      (request) => requestSerialize(request as object),
      (bytes) => responseDeserialize(bytes) as ResponseOf<Service[Name]>,
    ];
  }
}

function credentialsFor({ host }: Address, { tls }: Security): grpc.ChannelCredentials {
  if (!tls) return grpc.credentials.createInsecure();

  const [ca, key, cert] = [tls.ca, tls.key, tls.cert].map((pem) => (pem ? Buffer.from(pem) : null));
  return grpc.credentials.createSsl(ca, key, cert, {
    checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
  });
}
