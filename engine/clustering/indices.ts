/**
 * Calinski-Harabasz indices, which rank partitions without labels: the spread between clusters over
 * that within them, times (nodes − clusters) / (clusters − 1). Nodes that are set aside do not
 * count.
 */
import type { DenseMatrix } from '../../graph/node-data.js';
import type { Collectives } from '../collectives.js';
import { onHost } from '../lifetime.js';
import { adjacency } from '../operators/adjacency.js';
import { innerProducts } from '../solvers/blocks.js';
import { tf } from '../tensorflow.js';
import type { Digraph } from './digraph.js';

/** The walk index keeps this many floats, which on a large graph is a sample of its nodes. */
const MOST_WALK_FLOATS = 2 ** 26;
const MOST_WALK_NODES = 1500;

/** A collective. @param cluster - [owned rows], each below the count that the index was made for */
export type Index = (cluster: Int32Array) => number;

function ratio(between: number, total: number, sizes: Float64Array): number {
  const nodes = sizes.reduce((sum, size) => sum + size, 0);
  const clusters = sizes.filter((size) => size > 0).length;
  if (clusters < 2 || !(total > 0)) return 0;

  const within = Math.max(total - between, 1e-12 * total);
  return ((between / within) * (nodes - clusters)) / (clusters - 1);
}

function sizesOf(workers: Collectives, cluster: Int32Array, active: Float32Array, count: number) {
  const sizes = new Float64Array(count);
  cluster.forEach((group, row) => {
    sizes[group] += active[row];
  });
  return workers.sumArrays(sizes);
}

/** By squared Euclidean distance between points. */
export function pointIndex({ graph, active }: Digraph, points: DenseMatrix, count: number): Index {
  const { values, width } = points;

  return (cluster) => {
    const local = new Float64Array(count * width);
    let squares = 0;
    cluster.forEach((group, row) => {
      for (let i = 0; i < width && active[row]; i++) {
        local[group * width + i] += values[row * width + i];
        squares += values[row * width + i] ** 2;
      }
    });

    const sums = graph.cluster.sumArrays(local);
    const sizes = sizesOf(graph.cluster, cluster, active, count);
    const overall = new Float64Array(width);
    let explained = 0;
    sums.forEach((sum, at) => {
      overall[at % width] += sum;
      explained += sum ** 2 / (sizes[Math.floor(at / width)] || 1);
    });

    const offset = overall.reduce((sum, x) => sum + x * x, 0) / sizes.reduce((a, b) => a + b);
    return ratio(explained - offset, graph.cluster.sum(squares) - offset, sizes);
  };
}

/** GSC's index: by squared distance between the rows of √(P²/2 + P³/2), taken entry by entry. */
export function walkIndex(digraph: Digraph, count: number): Index {
  const { graph, active } = digraph;
  const { nodes, rows, globalIds, cluster: workers } = graph;
  const size = Math.min(nodes, MOST_WALK_NODES, Math.max(64, Math.floor(MOST_WALK_FLOATS / nodes)));
  const sampleOf = globalIds.map((id, row) => {
    const sample = Math.floor((id * size) / nodes);
    return active[row] && Math.floor(((id + 1) * size) / nodes) > sample ? sample : -1;
  });

  const gram = onHost(() => {
    const starts = new Float32Array(rows * size);
    sampleOf.forEach((sample, row) => {
      if (sample >= 0) starts[row * size + sample] = 1;
    });

    // A column is the law of one sampled node's walk.
    const step = adjacency(graph.withWeights(arrivalChances(digraph)), 'none');
    const second = step.apply(step.apply(tf.tensor2d(starts, [rows, size])));
    const x = tf.sqrt<typeof second>(tf.add(second, step.apply(second)));
    return innerProducts(workers, x, x);
  });

  return (cluster) => {
    const local = new Int32Array(size);
    sampleOf.forEach((sample, row) => {
      if (sample >= 0) local[sample] = cluster[row] + 1;
    });
    const groups = workers.sumArrays(local).map((group) => group - 1);

    const [sizes, inside] = [new Float64Array(count), new Float64Array(count)];
    let [trace, all] = [0, 0];
    groups.forEach((group, i) => {
      if (group < 0) return;
      sizes[group]++;
      trace += gram[i][i];
      for (let j = 0; j < size; j++) {
        all += gram[i][j];
        if (groups[j] === group) inside[group] += gram[i][j];
      }
    });

    const offset = all / sizes.reduce((a, b) => a + b);
    const explained = inside.reduce((sum, each, group) => sum + each / (sizes[group] || 1), 0);
    return ratio(explained - offset, trace - offset, sizes);
  };
}

/** P-RWDKC's index: by Kullback-Leibler divergence between the rows of P. */
export function divergenceIndex(digraph: Digraph, count: number): Index {
  const { graph, active } = digraph;
  const { offsets, columns } = graph.pattern;
  const chances = arrivalChances(digraph);
  const xLogX = (x: number, scale = 1): number => (x > 0 ? x * Math.log(x / scale) : 0);
  const ofRows = graph.cluster.sum(chances.reduce((sum, chance) => sum + xLogX(chance), 0));

  // The divergence of a set of rows from their mean is Σ x log x less the same of the mean.
  return (cluster) => {
    const sizes = sizesOf(graph.cluster, cluster, active, count);
    const nodes = sizes.reduce((a, b) => a + b);
    const groups = graph.halo.extendValues(cluster);
    const arriving = new Float64Array(count);

    let [ofClusters, ofAll] = [0, 0];
    for (let row = 0; row < graph.rows; row++) {
      let total = 0;
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        arriving[groups[columns[arc]]] += chances[arc];
        total += chances[arc];
      }
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        const group = groups[columns[arc]];
        ofClusters += xLogX(arriving[group], sizes[group]);
        arriving[group] = 0;
      }
      ofAll += xLogX(total, nodes);
    }

    const offset = graph.cluster.sum(ofAll);
    return ratio(graph.cluster.sum(ofClusters) - offset, ofRows - offset, sizes);
  };
}

/** [arcs]: Pᵀ, the chance of a step from the column to the row. */
function arrivalChances({ graph, inward, outDegrees }: Digraph): Float32Array {
  const degrees = graph.halo.extendValues(outDegrees);
  const { columns } = graph.pattern;
  return inward.map((weight, arc) => weight / (degrees[columns[arc]] || 1));
}
