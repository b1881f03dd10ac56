/** A gRPC server on which every call, of whatever service, passes the token check first. */
import * as grpc from '@grpc/grpc-js';
import { badInput } from '../../graph/errors.js';
import { definitionOf } from '../../proto/codec.js';
import type { Services } from '../../proto/generated/v1.js';
import { type Address, formatAddress, grpcTarget } from './address.js';
import type { Handlers } from './handlers.js';
import { checkListening, type Security, secretsMatch } from './security.js';

const SERVER_OPTIONS: grpc.ServerOptions = {
  'grpc.enable_channelz': 0,
  'grpc.max_receive_message_length': 4 << 20,
  'grpc.max_concurrent_streams': 1000,
  // Only to reclaim the calls of clients that vanished. Workers are watched far more closely.
  'grpc.keepalive_time_ms': 60_000,
  'grpc.keepalive_timeout_ms': 60_000,
};

export class RpcServer {
  private readonly server: grpc.Server;

  constructor(private readonly security: Security) {
    const interceptors = security.token ? [requireToken(security.token)] : [];
    this.server = new grpc.Server({ ...SERVER_OPTIONS, interceptors });
  }

  add<Name extends keyof Services>(
    service: Name,
    handlers: Handlers<Services[Name]>,
    definition = definitionOf(service),
  ): void {
    this.server.addService(definition, handlers as grpc.UntypedServiceImplementation);
  }

  /** For a service that a library implements. */
  include(service: { addToServer(server: grpc.Server): void }): void {
    service.addToServer(this.server);
  }

  /**
   * @param flag - the one that chose the address
   * @returns the address with the port that was bound, which differs if 0 was asked for
   */
  async listen(address: Address, flag = '--listen'): Promise<Address> {
    checkListening(address, this.security);
    const credentials = serverCredentials(this.security);

    return new Promise((resolve, reject) => {
      this.server.bindAsync(grpcTarget(address), credentials, (error, port) => {
        if (!error) return resolve({ host: address.host, port });

        const reason = /EADDRINUSE/.test(error.message) ? 'the port is taken' : error.message;
        const message = `Cannot listen on ${formatAddress(address)}: ${reason}. Change ${flag}.`;
        reject(badInput(message, error));
      });
    });
  }

  /** Lets open calls run for up to `graceSeconds` more. */
  async close(graceSeconds = 0): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, 1000 * graceSeconds);
      this.server.tryShutdown(() => {
        clearTimeout(timer);
        resolve();
      });
    });
    this.server.forceShutdown();
  }
}

function serverCredentials({ tls }: Security): grpc.ServerCredentials {
  if (!tls?.cert || !tls.key) return grpc.ServerCredentials.createInsecure();

  const identity = { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) };
  const authority = tls.ca ? Buffer.from(tls.ca) : null;
  return grpc.ServerCredentials.createSsl(authority, [identity], tls.mutual === true);
}

/** Runs on the call's metadata, so a stranger's message is never decoded. */
function requireToken(token: string): grpc.ServerInterceptor {
  return (_method, call) =>
    new grpc.ServerInterceptingCall(call, {
      start: (proceed) =>
        proceed({
          onReceiveMetadata(metadata, admit) {
            const [given = ''] = metadata.get('authorization');
            if (secretsMatch(String(given), `Bearer ${token}`)) return admit(metadata);

            const details = given ? 'the token is wrong.' : 'a token is required.';
            call.sendStatus({ code: grpc.status.UNAUTHENTICATED, details });
          },
        }),
    });
}
