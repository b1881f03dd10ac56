/**
 * PEARL (Kanatsoulis et al.): one small network Φ runs on each of many scalar signals over the
 * nodes, and its outputs are pooled. The signals are Gaussian noise, or each node's one-hot vector.
 */
import { badInput } from '../../graph/errors.js';
import { deriveKey, normal } from '../../graph/random.js';
import { componentRanks, oneHotRanks } from '../algorithms/component-ranks.js';
import type { Context } from '../context.js';
import { kernels } from '../kernels.js';
import { ginLayer } from '../layers/gin.js';
import { Linear } from '../layers/linear.js';
import type { Parameters } from '../layers/parameters.js';
import type { Pass } from '../layers/pass.js';
import { iterate } from '../lifetime.js';
import { adjacency } from '../operators/adjacency.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** The basis variant costs nodes × the largest component. */
export const MOST_BASIS_NODES = 5000;
/** Signals go through Φ in chunks whose activations have about this many floats in all. */
export const CHUNK_FLOATS = 2 ** 26;

export interface SignalOptions {
  readonly variant: 'random' | 'basis';
  /** Signals of the random variant. */
  readonly samples: number;
  readonly dimensions: number;
}

export interface PearlOptions extends SignalOptions {
  /** Powers of the graph operator in the first filter. */
  readonly hops: number;
  /** GIN layers after it. */
  readonly layers: number;
}

/** [owned rows, signals] → [owned rows × signals, dimensions] */
export type SignalNetwork = (signals: Tensor2D, pass: Pass) => Tensor2D;

/** @returns a pass's encoding, [owned rows, dimensions], on an undirected graph */
export function pearlEncoder(
  context: Context,
  parameters: Parameters,
  options: PearlOptions,
): (pass: Pass) => Tensor2D {
  return pooledOverSignals(context, options, signalNetwork(context, parameters, options));
}

/**
 * The mean of Φ over noise, which is drawn anew in each training step, or its sum over the one-hot
 * signals of a node's own component.
 */
export function pooledOverSignals(
  context: Context,
  { variant, samples, dimensions }: SignalOptions,
  network: SignalNetwork,
  chunk = Math.max(1, Math.floor(CHUNK_FLOATS / context.graph.nodes / dimensions)),
): (pass: Pass) => Tensor2D {
  const { rows, drawIds } = context.graph;
  const basis = variant === 'basis' ? componentRanks(context.graph) : undefined;
  const count = basis ? Math.max(basis.largest, 1) : samples;
  if (basis && count > MOST_BASIS_NODES) {
    throw badInput(
      `PEARL's basis variant is quadratic and takes components of up to ${MOST_BASIS_NODES} ` +
        `nodes; this graph has one of ${count}. Use variant=random.`,
    );
  }

  const pool = (pass: Pass, key: number, first: number): Tensor2D => {
    const width = Math.min(chunk, count - first);
    const signals = basis
      ? oneHotRanks(basis.ranks, first, width)
      : fill(rows, width, (row, signal) => normal(key, drawIds[row], first + signal));
    const shares = fill(rows, width, (row, signal) =>
      basis ? Number(first + signal < basis.sizes[row]) : 1 / samples,
    );

    const outputs = network(tf.tensor2d(signals, [rows, width]), pass);
    const weighted = tf.mul(outputs, tf.tensor2d(shares, [rows * width, 1]));
    return tf.sum(tf.reshape(weighted, [rows, width, dimensions]), 1);
  };

  return (pass) => {
    const key = deriveKey(context.key('signals'), pass.nextKey() ?? 0);
    const chunks = Math.ceil(count / chunk);
    return tf.tidy(() =>
      iterate<Tensor2D>(tf.fill([1, dimensions], 0), chunks, (sum, index) => {
        const [pooled] = pass.block([], () => [pool(pass, key, index * chunk)]);
        return tf.add(pooled, sum);
      }),
    );
  };
}

function fill(
  rows: number,
  width: number,
  entry: (row: number, column: number) => number,
): Float32Array {
  const values = kernels.allocate(rows * width);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++)
      values[row * width + column] = entry(row, column);
  }
  return values;
}

/**
 * X = ReLU([q, Â q, ..., Â^hops q] W + b), and then X ← X + MLP((1 + ε) X + A X) for each layer.
 *
 * The MLP normalises each row, where the paper normalises over the batch, so that signals stay
 * independent and chunking changes nothing.
 */
function signalNetwork(
  { graph }: Context,
  parameters: Parameters,
  { hops, layers, dimensions }: PearlOptions,
): SignalNetwork {
  const smoothing = adjacency(graph, 'symmetric');
  const sum = adjacency(graph, 'none');
  const filter = new Linear(parameters.scope('filter'), hops + 1, dimensions, { fanIn: hops + 1 });
  const gins = Array.from({ length: layers }, (_, index) =>
    ginLayer(parameters.scope(`layers.${index}`), dimensions, 'layer'),
  );

  return (signals, pass) => {
    const [rows, width] = signals.shape;
    const filtered = tf.tidy(() => {
      const powers = [signals];
      for (let hop = 0; hop < hops; hop++) powers.push(smoothing.apply(powers[hop]));
      const columns = powers.map((power) => tf.reshape(power, [rows * width, 1]) as Tensor2D);
      return tf.relu(filter.apply(tf.concat(columns, 1)));
    });
    return iterate(filtered, layers, (x, index) => {
      const around = sum.apply(tf.reshape(x, [rows, width * dimensions]));
      return tf.add<Tensor2D>(x, gins[index](x, tf.reshape(around, x.shape), pass));
    });
  };
}
