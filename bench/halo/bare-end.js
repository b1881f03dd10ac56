// One end of a bare grpc-js stream, with the halo's chunk size and window. Rank 0 only counts
// bytes.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import grpc from '@grpc/grpc-js';

const PATH = '/bare/Pull';
const BYTES = Buffer.alloc(16 << 20, 1);
const same = (bytes) => bytes;
const rank = Number(process.argv[2]);

async function serve(call) {
  const [total, chunk] = JSON.parse(call.request);
  for (let left = total; left > 0; left -= chunk) {
    if (!call.write(BYTES.subarray(0, chunk))) await once(call, 'drain');
  }
  call.end();
}

async function pull(client, { steps, bytes, chunk = 1 << 20 }) {
  const total = steps * bytes;
  const began = performance.now();
  const call = client.makeServerStreamRequest(
    PATH,
    same,
    same,
    Buffer.from(`[${total}, ${chunk}]`),
  );
  let received = 0;
  call.on('data', (chunk) => {
    received += chunk.length;
  });

  await once(call, 'end');
  assert.equal(received, total);
  return (performance.now() - began) / 1000;
}

const server = new grpc.Server({ 'grpc.enable_channelz': 0 });
server.register(PATH, serve, same, same, 'serverStream');
server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_error, port) => {
  process.send(`127.0.0.1:${port}`);
});

let client;
process.on('disconnect', () => process.exit());
process.on('message', async ({ addresses, run }) => {
  client ??= new grpc.Client(addresses[1], grpc.credentials.createInsecure(), {
    'grpc.enable_channelz': 0,
    'grpc.enable_retries': 0,
    'grpc.max_receive_message_length': -1,
    'grpc-node.flow_control_window': 16 << 20,
  });
  process.send(run && rank === 0 ? await pull(client, run) : 0);
});
