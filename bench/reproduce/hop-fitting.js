// Can one head of GRIT's attention, given only walk encodings, spread evenly over k-step
// neighbours?
import { asShard } from '../../dist/engine/algorithms/reshape-graph.js';
import { WholeGraph } from '../../dist/engine/collections/members.js';
import { solitary } from '../../dist/engine/communicator.js';
import { pairEncoding } from '../../dist/engine/encodings/walk-pairs.js';
import { Linear } from '../../dist/engine/layers/linear.js';
import { Parameters } from '../../dist/engine/layers/parameters.js';
import { fixedRows, gatherRows } from '../../dist/engine/operators/rows.js';
import { runShard } from '../../dist/engine/run.js';
import { tf } from '../../dist/engine/tensorflow.js';
import { train } from '../../dist/engine/training/loop.js';
import { gritAttention, gritFrame } from '../../dist/methods/graph-transformers/grit-layer.js';
import { wholeShard } from '../../dist/partitioner/shard.js';
import { graphsOf } from './collections.js';

const STEPS = 21;
const SIZES = { dimensions: 32, heads: 1 };

function fitOne(context, graph, hops, epochs) {
  const { nodes } = graph;
  const walks = pairEncoding(graph, 'walk', STEPS);
  const reached = new Float32Array(nodes * nodes).map((_, pair) => walks[pair * STEPS + hops] > 0);
  const counts = Array.from({ length: nodes }, (_, i) =>
    reached.subarray(i * nodes, (i + 1) * nodes).reduce((a, b) => a + b),
  );
  const wanted = fixedRows(
    reached.map((mark, pair) => mark / counts[Math.floor(pair / nodes)]),
    1,
  );

  const parameters = new Parameters(0, '');
  const shard = asShard(graph);
  const attention = gritAttention(
    gritFrame(shard, new WholeGraph(shard).pairs, SIZES),
    parameters,
    SIZES,
  );
  const [ofNodes, ofPairs] = ['nodes', 'pairs'].map(
    (name) => new Linear(parameters.scope(name), STEPS, SIZES.dimensions),
  );
  const pairs = fixedRows(walks, STEPS);
  const diagonal = new Int32Array(nodes).map((_, node) => node * (nodes + 1));

  const loss = () => {
    const [, weights] = attention(ofNodes.apply(gatherRows(pairs, diagonal)), ofPairs.apply(pairs));
    return tf.mul(tf.sum(tf.abs(tf.sub(weights, wanted))), 1 / nodes ** 2);
  };
  const schedule = {
    epochs,
    patience: 0,
    optimiser: 'adam',
    learningRate: 0.02,
    weightDecay: 0,
    anneal: true,
  };
  train(context, { phase: 'epochs', parameters: parameters.all, loss }, schedule, {
    afterEpoch() {},
  });
  return loss().dataSync()[0];
}

export async function fitHops(hops, count, epochs) {
  const errors = (await graphsOf('ZINC'))
    .slice(0, count)
    .map(({ graph }) =>
      runShard({ communicator: solitary, shard: wholeShard(graph), seed: 0 }, (context) =>
        fitOne(context, graph, hops, epochs),
      ),
    );
  return { mae: errors.reduce((a, b) => a + b) / count };
}
