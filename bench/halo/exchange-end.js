// One worker's halo transport on its own: the main thread's exchange, and a thread that drives it.
import assert from 'node:assert/strict';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Exchange } from '../../dist/gpu-worker/halo/exchange.js';
import { HaloService } from '../../dist/gpu-worker/halo/service.js';
import { ThreadCommunicator } from '../../dist/gpu-worker/halo/thread-communicator.js';
import { RpcServer } from '../../dist/gpu-worker/rpc/server.js';

const security = { token: 'a-token-for-the-benchmark' };

async function network(rank) {
  const server = new RpcServer(security);
  const service = new HaloService(server);
  const { port } = await server.listen({ host: '127.0.0.1', port: 0 });
  process.send(`127.0.0.1:${port}`);
  process.on('disconnect', () => process.exit());

  process.once('message', ({ addresses }) => {
    const exchange = new Exchange({
      task: { jobId: 'bench', attempt: 1, rank },
      peers: addresses.map((address, peer) => ({ workerId: `end-${peer}`, address })),
      security,
      linkTimeoutSeconds: 10,
      exchangeTimeoutSeconds: 60,
      onFailure: () => process.exit(1),
    });
    service.serve(exchange);

    const { completedStep } = exchange;
    const thread = new Worker(new URL(import.meta.url), { workerData: { rank, completedStep } });
    thread.on('message', ({ post, seconds }) =>
      post ? exchange.post(post) : process.send(seconds),
    );
    process.on('message', ({ run }) => thread.postMessage(run));
    process.send(0);
  });
}

function compute({ rank, completedStep }) {
  const deliver = (post) => parentPort.postMessage({ post });
  const communicator = new ThreadCommunicator(rank, 2, completedStep, deliver);
  const forPeer = (value, none) => (rank === 0 ? [none, value] : [value, none]);

  parentPort.on('message', ({ steps, bytes, bothWays }) => {
    const sent = rank === 1 || bothWays ? bytes : 0;
    const received = rank === 0 || bothWays ? bytes : 0;
    const began = performance.now();

    for (let step = 0; step < steps; step++) {
      communicator.outbox(sent).fill(step % 256, -1);
      const send = forPeer({ start: 0, length: sent }, { start: 0, length: 0 });
      communicator.post(send, forPeer(received, 0));

      const inbox = communicator.collect();
      if (received > 0) assert.equal(inbox[received - 1], step % 256);
    }
    parentPort.postMessage({ seconds: (performance.now() - began) / 1000 });
  });
}

if (isMainThread) await network(Number(process.argv[2]));
else compute(workerData);
