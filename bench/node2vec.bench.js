// node2vec on com-dblp with a tenth of its edges hidden, from an edge list to vectors on disk.
// npm run bench -- node2vec [ROUNDS] [WALKS]
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { loadDataset } from '../dist/graph/dataset.js';
import { readNpy, scratchFolder } from '../test/support/result-files.js';
import { dataset } from './support/inputs.js';
import { runJob } from './support/job.js';
import { holdOutEdges, linkAuc } from './support/link-prediction.js';
import { compare, runCommand } from './support/measure.js';
import { peerEnvironment, peerScript, python } from './support/peers.js';
import { seconds, times } from './support/table.js';

export default async function node2vec([rounds = 1, walks = 5]) {
  const options = { dimensions: 128, walks: Number(walks), length: 20, window: 5, negatives: 5 };
  const interpreter = python('numpy', 'scipy', 'pyarrow', 'gensim');
  const { graph } = await loadDataset({ graph: dataset('com-dblp'), undirected: true });
  const split = holdOutEdges(graph, 0.1);

  const folder = scratchFolder();
  const [edges, out, theirs] = ['edges.csv', 'out', 'gensim.npy'].map((name) => join(folder, name));
  writeFileSync(edges, `source,target\n${split.edges.join('\n')}\n`);

  const threads = availableParallelism();
  const script = [peerScript('node2vec.py'), edges, theirs, JSON.stringify(options), `${threads}`];
  const race = await compare(
    Number(rounds),
    async () => (await runJob('node2vec', edges, options, '--undirected', '--out', out)).seconds,
    // gensim's own threads call BLAS, which must not start more.
    async () => (await runCommand(interpreter, script, { env: peerEnvironment(1) })).seconds,
  );

  const [ours, peer] = [join(out, 'embeddings.npy'), theirs].map((path) =>
    linkAuc(split, readNpy(path).values, options.dimensions),
  );
  return [
    {
      measure: `node2vec on com-dblp, ${walks} walks a node, against gensim`,
      ours: seconds(race.ours),
      peer: seconds(race.peer),
      ratio: times(race.ratio),
      target: '2×',
    },
    ...Object.keys(ours).map((score) => ({
      measure: `Held-out link AUC, by ${score}`,
      ours: ours[score].toFixed(4),
      peer: peer[score].toFixed(4),
      target: 'no worse',
    })),
  ];
}
