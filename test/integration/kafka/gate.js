// A TCP relay in front of a broker, which stops a publication part-way so that a fault can be
// timed.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export class Gate {
  /** The broker's own port. */
  target;
  #server = createServer((client) => this.#relay(client));
  #allowance = Number.POSITIVE_INFINITY;
  #onShut;
  #held = new Set();

  static async start() {
    const gate = new Gate();
    await once(gate.#server.listen(0, '127.0.0.1').unref(), 'listening');
    gate.address = `127.0.0.1:${gate.#server.address().port}`;
    return gate;
  }

  /** Resolves when this many more bytes have gone to the broker. No more then do. */
  shutAfter(bytes) {
    this.#allowance = bytes;
    return new Promise((resolve) => {
      this.#onShut = resolve;
    });
  }

  open() {
    this.#allowance = Number.POSITIVE_INFINITY;
    for (const client of this.#held) client.resume();
    this.#held.clear();
  }

  #relay(client) {
    const broker = connect(this.target, '127.0.0.1');
    for (const [one, other] of [
      [client, broker],
      [broker, client],
    ]) {
      one.setNoDelay().unref();
      one.on('error', () => {}).on('close', () => other.destroy());
    }

    broker.pipe(client);
    client.on('data', (bytes) => {
      broker.write(bytes);
      this.#allowance -= bytes.length;
      if (this.#allowance > 0) return;
      this.#held.add(client.pause());
      this.#onShut();
    });
  }
}
