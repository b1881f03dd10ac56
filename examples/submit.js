// Submits a graph, follows the job, and reads its rows. It needs no broker.
//
//     node examples/submit.js [COORDINATOR]
import { connect, startCluster } from 'halograph';

/** A ring of 8 cliques of 6 people each. Any iterable of edges will do, async or not. */
function* friendships() {
  for (let clique = 0; clique < 8; clique++) {
    const person = (member) => `person-${6 * clique + member}`;
    for (let a = 0; a < 6; a++) {
      for (let b = 0; b < a; b++) yield [person(a), person(b)];
    }
    yield [person(0), `person-${(6 * clique + 7) % 48}`];
  }
}

const [address] = process.argv.slice(2);
const cluster = await (address ? connect(address) : startCluster({ workers: 2 }));
try {
  const job = await cluster.submit('fastrp', friendships(), { options: { dimensions: 16 } });
  job.on('progress', ({ phase, done, total }) =>
    console.error(phase, total ? `${done}/${total}` : ''),
  );

  const { graph, workers } = await job.wait({ signal: AbortSignal.timeout(120_000) });
  console.log(`Job ${job.id} embedded ${graph.nodes} nodes on ${workers.length} workers.`);

  for await (const { node, embedding } of job.results()) {
    console.log(node, Array.from(embedding.slice(0, 4), (value) => value.toFixed(3)).join(' '));
  }
} finally {
  await cluster.close();
}
