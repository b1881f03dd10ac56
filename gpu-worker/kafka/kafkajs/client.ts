/**
 * kafkajs 2.2.4, with its known faults kept in check. Its producer and consumer are left unused:
 * the first can wedge after an error, and the second needs a consumer group. Beneath them is a
 * `Cluster`, which sends single requests.
 */
import { createRequire } from 'node:module';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import kafkajs, {
  type Admin,
  type Assigner,
  type Cluster,
  type ISocketFactoryArgs,
  type SASLOptions,
} from 'kafkajs';
import { type Address, parseAddress } from '../../rpc/address.js';
import type { KafkaAccess } from '../settings.js';

const CONNECT_MS = 8000;
const NO_RETRIES = { retries: 0 };
/** kafkajs cannot parse an IPv6 address, so it is given this name and the socket is redirected. */
const BOOTSTRAP = 'bootstrap.invalid';

// After each response the request queue sets a timer to look for waiting requests, and that timer
// sets the next, a thousand times a second for ever. It is needed only while a request waits.
const queue = createRequire(import.meta.url)('kafkajs/src/network/requestQueue').prototype;
const scheduleCheck = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

/** A kafkajs client whose sockets are ours, so that it can be stopped in any state. */
export class Client {
  readonly cluster: Cluster;
  readonly admin: Admin;

  private readonly sockets = new Set<Socket>();
  private readonly bootstrap: Address;
  private closed = false;

  constructor(
    broker: string,
    private readonly access: KafkaAccess,
  ) {
    this.bootstrap = parseAddress(broker);
    const { host, port } = this.bootstrap;
    const kafka = new kafkajs.Kafka({
      clientId: 'halograph',
      brokers: [`${isIP(host) === 6 ? BOOTSTRAP : host}:${port}`],
      sasl: access.sasl as SASLOptions | undefined,
      socketFactory: (request) => this.openSocket(request),
      connectionTimeout: CONNECT_MS,
      // Its own check wakes ten times a second. The connection sets a deadline on each call.
      enforceRequestTimeout: false,
      retry: NO_RETRIES,
      logLevel: kafkajs.logLevel.NOTHING,
    });
    this.admin = kafka.admin({ retry: NO_RETRIES });

    // A partition assigner is the one place where the public API hands out the cluster.
    const given: Cluster[] = [];
    const capture = ({ cluster }: { cluster: Cluster }): Assigner => {
      given.push(cluster);
      return kafkajs.PartitionAssigners.roundRobin({
        cluster,
        groupId: '',
        logger: kafka.logger(),
      });
    };
    kafka.consumer({
      groupId: 'never-joined',
      partitionAssigners: [capture],
      allowAutoTopicCreation: false,
      readUncommitted: true,
    });
    [this.cluster] = given;
  }

  close(): void {
    this.closed = true;
    // Only an error makes kafkajs give up its requests and clear its timers.
    for (const socket of this.sockets) socket.destroy(new Error('closed'));
  }

  private openSocket({ host: named, port, onConnect }: ISocketFactoryArgs): Socket {
    if (this.closed) throw new Error('closed');

    const host = named === BOOTSTRAP ? this.bootstrap.host : named;
    const { tls } = this.access;
    const { ca, cert, key } = typeof tls === 'object' ? tls : ({} as Record<string, undefined>);
    const servername = isIP(host) ? undefined : host;
    const socket = tls
      ? connectSecurely({ host, port, servername, ca, cert, key }, onConnect)
      : connect({ host, port }, onConnect);

    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    return socket.setNoDelay().setKeepAlive(true, 30_000);
  }
}
