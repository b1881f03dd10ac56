// npm run bench -- trees [file|cache]...
// One thread on the benchmark graph: a spanning tree, and a 128-wide aggregation along it with a
// scalar transform, each in units of one 128-wide SpMM hop in the same row order.
import { solitary } from '../dist/engine/communicator.js';
import { kernels } from '../dist/engine/kernels.js';
import { runShard } from '../dist/engine/run.js';
import { tf } from '../dist/engine/tensorflow.js';
import { linearAggregator } from '../dist/engine/trees/aggregator.js';
import { WholeSampler } from '../dist/engine/trees/whole-sampler.js';
import { ROOT } from '../dist/engine/trees/wilson.js';
import { openDevice } from '../dist/gpu-worker/devices/device.js';
import { loadDataset } from '../dist/graph/dataset.js';
import { viewOf } from '../dist/methods/direction.js';
import { assertClose, randomValues } from '../test/support/matrices.js';
import { generated } from './support/inputs.js';
import { median, timed } from './support/measure.js';
import { orderedShard } from './support/row-orders.js';
import { seconds } from './support/table.js';

const WIDTH = 128;
const ROUNDS = 5;

/** Weights between 1 and 10, the same both ways along an edge. */
function symmetricWeights({ pattern, rows }) {
  const weights = new Float32Array(pattern.arcs);
  for (let row = 0; row < rows; row++) {
    for (let arc = pattern.offsets[row]; arc < pattern.offsets[row + 1]; arc++) {
      weights[arc] = 1 + ((row + pattern.columns[arc]) % 10);
    }
  }
  return weights;
}

/** With every weight 1, each node of a tree hears the sum over the whole tree. */
function unitAggregator(graph, parentArcs) {
  const weights = Float32Array.from(parentArcs, (arc) => Number(arc !== ROOT));
  const parentSlots = parentArcs.map((arc) => (arc === ROOT ? ROOT : graph.pattern.columns[arc]));
  const aggregate = linearAggregator(graph, { parentSlots, up: weights, down: weights, solver: 0 });

  const sizes = aggregate(tf.ones([graph.rows, 1]), tf.ones([1, 1])).dataSync();
  const trees = sizes.reduce((total, size) => total + 1 / size, 0);
  assertClose([trees], [parentArcs.filter((arc) => arc === ROOT).length], 1e-6, 'trees');
  return aggregate;
}

function race({ graph: given }) {
  const graph = given.filter((row, column) => row !== column);
  const uniform = new WholeSampler(graph);
  const weighted = new WholeSampler(graph.withWeights(symmetricWeights(graph)));
  const aggregate = unitAggregator(graph, uniform.sample(0));

  const pooled = kernels.allocate(graph.rows * WIDTH);
  pooled.set(randomValues(pooled.length, 2));
  const x = tf.tensor2d(pooled, [graph.rows, WIDTH]);
  const values = tf.ones([graph.pattern.arcs, 1]);
  const hop = () => kernels.sparseProduct(graph.pattern, values, x).dispose();

  const cases = [
    ['A uniform tree', 4, (round) => uniform.sample(round)],
    ['A weighted tree', 4, (round) => weighted.sample(round)],
    ['An aggregation', 2, () => aggregate(x, tf.fill([1, WIDTH], 0.9)).dispose()],
  ];
  return cases.map(([measure, most, body]) => {
    const pairs = Array.from({ length: ROUNDS }, (_, round) => [
      timed(() => body(round + 1)),
      timed(hop),
    ]);
    return {
      measure,
      ours: seconds(median(pairs.map(([own]) => own))),
      hop: seconds(median(pairs.map(([, one]) => one))),
      hops: median(pairs.map(([own, one]) => own / one)).toFixed(2),
      target: `at most ${most}`,
    };
  });
}

export default async function trees(orders) {
  const { graph } = await loadDataset({ graph: await generated('communities') }, {});
  await openDevice({ device: 'cpu', threads: 1 });

  return (orders.length > 0 ? orders : ['file', 'cache']).flatMap((order) => {
    const shard = orderedShard(viewOf(graph, 'undirected'), order);
    const rows = runShard({ communicator: solitary, shard, seed: 0 }, race);
    return rows.map((row) => ({ order, ...row }));
  });
}
