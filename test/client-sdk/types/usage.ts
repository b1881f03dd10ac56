// Compiled against the built package, and never run.
import { UndirectedGraph } from 'graphology';
import { connect, consume, type ResultRow, run } from 'halograph';
import { defineMethod } from 'halograph/method';

const cluster = await connect('127.0.0.1:7420');
const arrays = { sources: new Int32Array(1), targets: new BigInt64Array(1) };

const job = await cluster.submit('fastrp', arrays, { options: { dimensions: 8 } });
await cluster.submit('gcn', await cluster.upload(new UndirectedGraph()));
await cluster.submit('acme.method', [['a', 'b', 2]], { options: { anything: true } });
await run('pagerank', 'edges.csv', { kafka: { brokers: 'host', topic: 'topic', tls: true } });

// @ts-expect-error: that is an option of another method
await cluster.submit('fastrp', arrays, { options: { hops: 2 } });
// @ts-expect-error: it is a number
await run('propagate', 'edges.csv', { options: { hops: 'two' } });
// @ts-expect-error: a cluster has its own credentials
await cluster.submit('fastrp', arrays, { kafka: { topic: 'topic', tls: true } });

export const sources: AsyncIterable<ResultRow>[] = [job.results(), consume({ topic: 'topic' })];

export default defineMethod({
  name: 'acme.method',
  summary: 'Has typed options',
  options: { scale: { default: 1, help: 'A number' }, mode: { default: 'a', help: 'Text' } },
  run({ tf, random }, { scale, mode }) {
    // @ts-expect-error: it is text
    mode.toFixed();
    return { embeddings: tf.mul(random(4), scale) };
  },
});
