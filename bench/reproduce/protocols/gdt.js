// The paper trains 16 layers of 384 on a million graphs of 16 nodes, and tests on 64 nodes.
import { collectionOf, relabelled } from '../../../test/support/collections.js';
import { range, toRows } from '../../../test/support/matrices.js';
import { modelOf } from '../../../test/support/models.js';
import { algorithmGraphs } from '../algorithms.js';
import { graphsOf, onZinc } from '../collections.js';
import { runInProcess, seeds } from '../run.js';

const SMALL = {
  layers: 3,
  dimensions: 32,
  batchSize: 16,
  epochs: 3,
  learningRate: 0.004,
  anneal: true,
  warmup: 1,
};
const PAPER = {
  bridges: { none: '55.4', lpe: '91.8', spe: '54.8', rwse: '87.3', rrwp: '99.2' },
  mst: { none: '93.3', rrwp: '96.0' },
  flow: { none: '1.73', rrwp: '1.45' },
  cycles: { none: undefined, rrwp: undefined },
};

async function solve(task, positions, { seed }) {
  const options = { ...SMALL, positions };
  const data = collectionOf(
    algorithmGraphs(task, seed, [
      [2000, 16, 1],
      [100, 16, 2],
      [200, 16, 3],
    ]),
  );
  const trained = await runInProcess('gdt', { data, options, seed });

  const larger = collectionOf(algorithmGraphs(task, seed + 100, [[40, 64, 3]]));
  const { metrics } = await runInProcess('gdt', { data: larger, options, model: modelOf(trained) });
  const score = task === 'flow' ? 'testMae' : 'testF1';
  return { 16: trained.metrics[score], 64: metrics[score] };
}

const algorithms = Object.entries(PAPER).flatMap(([task, papers]) =>
  Object.entries(papers).flatMap(([positions, paper]) =>
    [16, 64].map((nodes) => ({
      data: task,
      setting: `${task === 'flow' ? 'MAE' : 'macro F1'} at ${nodes} nodes, ${positions}`,
      sharedAs: positions,
      paper: nodes === 64 ? paper : undefined,
      metric: nodes,
      scale: task === 'flow' ? 1 : 100,
      runs: seeds(3),
      measure: (run) => solve(task, positions, run),
    })),
  ),
);

const COPIES = 3;
const CATEGORIES = {
  basic: [0, 60],
  regular: [60, 160],
  extension: [160, 260],
  cfi: [260, 360],
  hardRegular: [360, 400],
};

/**
 * A pair is told apart if its graphs lie ten times as far apart as any two numberings of one do.
 */
async function distinguished(positions) {
  const graphs = (await graphsOf('BREC')).flatMap((graph) =>
    range(COPIES).map((copy) => relabelled(graph, copy)),
  );
  const data = collectionOf(
    graphs.map((graph, id) => ({ ...graph, target: id % 2, role: id < 2 ? 1 : 3 })),
  );
  const options = { positions, epochs: 1, learningRate: 1e-9, batchSize: 8 };
  const { embeddings } = await runInProcess('gdt', { data, preset: 'brec', options });

  const rows = toRows(embeddings.values, embeddings.width);
  const distance = (a, b) => Math.hypot(...rows[a].map((value, i) => value - rows[b][i]));
  const apart = range(400).filter((pair) => {
    const [a, b] = [2 * pair * COPIES, (2 * pair + 1) * COPIES];
    const noise = [a, b].flatMap((first) =>
      range(COPIES).map((copy) => distance(first, first + copy)),
    );
    return distance(a, b) > 10 * Math.max(...noise, 1e-6);
  });
  const each = Object.entries(CATEGORIES).map(([name, [from, to]]) => [
    name,
    apart.filter((pair) => pair >= from && pair < to).length,
  ]);
  return { pairs: apart.length, ...Object.fromEntries(each) };
}

export default [
  onZinc('4 layers, 5 epochs', undefined, { epochs: 5 }),
  ...algorithms,
  ...Object.entries({ none: undefined, rwse: '203, trained' }).map(([positions, paper]) => ({
    data: 'BREC',
    setting: `pairs of 400 told apart, untrained, ${positions}`,
    paper,
    metric: 'pairs',
    scale: 1,
    digits: 1,
    runs: [{}],
    measure: () => distinguished(positions),
  })),
];
