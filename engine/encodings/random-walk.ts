/** Random-walk, Green and Martin encodings of a graph of any size, on its nodes and on its arcs. */
import { twoWay } from '../algorithms/orient-graph.js';
import type { Context } from '../context.js';
import { kernels } from '../kernels.js';
import { onHost } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { tf } from '../tensorflow.js';
import type { Encoding } from './encoding.js';
import { applyKernel, type WalkKernel } from './walk-kernels.js';
import { type ProbeOptions, probePowers } from './walk-probes.js';

export interface WalkEncodingOptions extends ProbeOptions {
  readonly kernel: WalkKernel;
  /** The columns are k = `first` to `last`. Walks follow each row's arcs. */
  readonly first: number;
  readonly last: number;
}

/** The kernel from each node to itself. */
export function nodeWalkEncoding(context: Context, options: WalkEncodingOptions): Encoding {
  const returns = returnChances(context, options);
  return summarise(context.graph, returns, options, (_, powers) =>
    applyKernel(options.kernel, powers),
  );
}

/** The kernel along each arc, from its row to its column, as [arcs, columns]. */
export function arcWalkEncoding(context: Context, options: WalkEncodingOptions): Encoding {
  const { graph } = context;
  const { pattern, halo } = graph;
  const { columns, arcRows } = pattern;
  const steps = options.last + 1;
  const degrees = halo.extendValues(graph.degrees());
  const chances = stepChances(graph);

  const estimates = probePowers(context, options.last, options, (left, right) =>
    kernels.edgeDot(pattern, left, halo.extend(right), 1),
  ).map((entries) =>
    fromStepZero(entries, steps, (arc, powers) => {
      const [x, y] = [arcRows[arc], columns[arc]];
      const scale = graph.symmetric && degrees[x] > 0 ? Math.sqrt(degrees[y] / degrees[x]) : 1;
      for (let k = 2; k < steps; k++) powers[k] *= scale;
      powers.set([Number(x === y), chances[arc]]);
    }),
  );

  const returns =
    options.kernel === 'martin'
      ? onHost(() => {
          const own = bounded(mean(returnChances(context, options)));
          return kernels.download(halo.extend(tf.tensor2d(own, [graph.rows, steps])));
        })
      : new Float32Array(0);
  return summarise(graph, estimates, options, (arc, powers) => {
    const y = columns[arc];
    const own = y === arcRows[arc] ? undefined : returns.subarray(y * steps, (y + 1) * steps);
    applyKernel(options.kernel, powers, own);
  });
}

/** Estimates of P^0 to P^last on the diagonal. The first three are always exact. */
function returnChances(context: Context, options: WalkEncodingOptions): Float32Array[] {
  const { rows } = context.graph;
  const offsets = new Int32Array(rows + 1).map((_, row) => row);
  const diagonal = { rows, offsets, columns: offsets.subarray(0, rows) };
  const [once, twice] = earlyReturns(context.graph);

  return probePowers(context, options.last, options, (left, right) =>
    kernels.edgeDot(diagonal, left, right, 1),
  ).map((entries) =>
    fromStepZero(entries, options.last + 1, (row, powers) => {
      powers[0] = 1;
      powers[1] = once[row];
      if (powers.length > 2) powers[2] = twice[row];
    }),
  );
}

/** The diagonals of P and P². */
function earlyReturns(given: ShardGraph): Float64Array[] {
  const { graph, outward, inward } = twoWay(given);
  const { offsets, columns } = graph.pattern;
  const degrees = graph.halo.extendValues(given.degrees());

  const [once, twice] = [new Float64Array(graph.rows), new Float64Array(graph.rows)];
  for (let row = 0; row < graph.rows; row++) {
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      if (outward[arc] === 0 || inward[arc] === 0) continue;

      const away = outward[arc] / degrees[row];
      if (columns[arc] === row) once[row] = away;
      twice[row] += (away * inward[arc]) / degrees[columns[arc]];
    }
  }
  return [once, twice];
}

/** [arcs]: P */
function stepChances(graph: ShardGraph): Float32Array {
  const degrees = graph.degrees();
  return Float32Array.from(graph.pattern.arcRows, (row, arc) =>
    degrees[row] > 0 ? (graph.weights?.[arc] ?? 1) / degrees[row] : 0,
  );
}

/** Makes room for P^0 before each entry's powers, and lets `complete` fill in what it knows. */
function fromStepZero(
  entries: Float32Array,
  steps: number,
  complete: (entry: number, powers: Float32Array) => void,
): Float32Array {
  const count = entries.length / (steps - 1);
  const all = new Float32Array(count * steps);
  for (let entry = 0; entry < count; entry++) {
    for (let k = 1; k < steps; k++) all[entry * steps + k] = entries[entry * (steps - 1) + k - 1];
    complete(entry, all.subarray(entry * steps, (entry + 1) * steps));
  }
  return all;
}

function mean([a, b = a]: readonly Float32Array[]): Float32Array {
  const values = new Float32Array(a.length);
  for (let i = 0; i < a.length; i++) values[i] = (a[i] + b[i]) / 2;
  return values;
}

function bounded(chances: Float32Array): Float32Array {
  for (let i = 0; i < chances.length; i++) chances[i] = Math.min(1, Math.max(0, chances[i]));
  return chances;
}

/** The kernel of the mean estimate. Half the gap between the two estimates measures its error. */
function summarise(
  { cluster }: ShardGraph,
  estimates: readonly Float32Array[],
  { first, last, samples }: WalkEncodingOptions,
  transform: (entry: number, powers: Float32Array) => void,
): Encoding {
  const steps = last + 1;
  const count = estimates[0].length / steps;
  const exact = estimates.length === 1;

  const [all, a, b] = [mean(estimates), ...(exact ? [] : estimates)].map(bounded);
  for (const each of exact ? [all] : [all, a, b]) {
    for (let i = 0; i < count; i++) transform(i, each.subarray(i * steps, (i + 1) * steps));
  }

  const values = tf.tidy(() => tf.slice(tf.tensor2d(all, [count, steps]), [0, first]));
  if (exact) return { values, metrics: { exact }, notes: [] };

  const squares = new Float64Array(steps);
  for (let i = 0; i < all.length; i++) squares[i % steps] += ((a[i] - b[i]) / 2) ** 2;
  const entries = cluster.sum(count);
  const errors = [...cluster.sumArrays(squares)]
    .map((sum) => Math.sqrt(sum / entries))
    .slice(first);
  const note =
    `The walk encoding is estimated from ${samples} random probes, with a root-mean-square error ` +
    `of up to ${Math.max(...errors).toPrecision(2)} a column. Four times the samples halve it.`;
  return { values, metrics: { exact, standardErrors: errors }, notes: [note] };
}
