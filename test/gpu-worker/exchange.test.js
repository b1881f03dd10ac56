import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { Exchange } from '../../dist/gpu-worker/halo/exchange.js';
import { HaloService } from '../../dist/gpu-worker/halo/service.js';
import { RpcServer } from '../../dist/gpu-worker/rpc/server.js';
import { until } from '../support/processes.js';

const token = 'the-token-of-both-workers';

const ends = await Promise.all(
  ['left', 'right'].map(async (workerId) => {
    const server = new RpcServer({ token });
    const service = new HaloService(server);
    const { port } = await server.listen({ host: '127.0.0.1', port: 0 });
    return { workerId, address: `127.0.0.1:${port}`, server, service };
  }),
);
after(() => Promise.all(ends.map(({ server }) => server.close())));

/** It does not start where its memory does, as an aligned box may not. */
const sharedBox = () => new Uint8Array(new SharedArrayBuffer(24), 16);

/** One worker's side of an attempt, which sends and expects bytes as a compute thread would. */
function join(context, rank, { attempt = 1, ...options } = {}) {
  const side = { inbox: sharedBox(), outbox: sharedBox() };
  const exchange = new Exchange({
    task: { jobId: context.name, attempt, rank },
    peers: ends,
    security: { token },
    linkTimeoutSeconds: 30,
    exchangeTimeoutSeconds: 30,
    onFailure(error) {
      side.failure = error;
    },
    ...options,
  });
  ends[rank].service.serve(exchange);
  context.after(() => exchange.close());

  side.close = () => exchange.close();
  side.done = () => exchange.completedStep[0];
  side.post = (step, bytes, expected) => {
    side.outbox.set(bytes);
    const span = { start: 0, length: bytes.length };
    const { inbox, outbox } = side;
    exchange.post({ step, send: [span, span], receive: [expected, expected], inbox, outbox });
  };
  return side;
}

const failureOf = (side) => until('a failure', () => side.failure);

test('a peer may run ahead, and its bytes wait for their own exchange', async (context) => {
  const [left, right] = [join(context, 0), join(context, 1)];
  for (const step of [1, 2]) {
    left.post(step, [10 * step, 10 * step + 1], 0);
    await until('the sender', () => left.done() === step);
  }

  for (const step of [1, 2]) {
    right.post(step, [], 2);
    await until('the receiver', () => right.done() === step);
    assert.deepEqual([...right.inbox.subarray(0, 2)], [10 * step, 10 * step + 1]);
  }
});

test('a worker that is still on an earlier attempt gets nothing', async (context) => {
  const stale = join(context, 0, { attempt: 1, linkTimeoutSeconds: 1 });
  const current = join(context, 1, { attempt: 2 });
  stale.post(1, [1], 1);
  current.post(1, [2], 1);

  assert.match((await failureOf(stale)).message, /worker right at 127\.0\.0\.1/);
  assert.deepEqual([stale.done(), current.done()], [0, 0]);
  assert.deepEqual([stale.inbox[0], current.inbox[0]], [0, 0]);
});

test('a peer with the wrong token is refused', async (context) => {
  join(context, 0);
  const stranger = join(context, 1, { security: { token: 'not-the-token-at-all' } });
  assert.match((await failureOf(stranger)).message, /Refused by worker left.*token is wrong/);
});

test('more bytes than are due end the attempt', async (context) => {
  const [left, right] = [join(context, 0), join(context, 1)];
  left.post(1, [1, 2, 3], 0);
  right.post(1, [], 2);
  assert.match((await failureOf(right)).message, /Out of step with worker left/);
});

test('a live peer that never sends is named when the deadline passes', async (context) => {
  join(context, 0);
  const right = join(context, 1, { exchangeTimeoutSeconds: 0.5 });
  right.post(1, [], 2);
  assert.match((await failureOf(right)).message, /Exchange 1 waited for worker left/);
});
