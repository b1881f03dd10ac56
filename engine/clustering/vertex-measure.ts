/** The vertex measures ν of GSC and P-RWDKC, and the undirected graph that each makes of W. */
import type { ShardGraph } from '../shard-graph.js';
import type { Digraph } from './digraph.js';

/**
 * With P_out = D_out^-1 W and P_in = D_in^-1 Wᵀ, ν is the α-th power of:
 *
 * - `walk`: the law of a walk on P_out after t steps from a uniform start
 * - `mixed-walk`: the same on γ P_out + (1 − γ) P_in
 * - `blended-walk`: the same on γ W + (1 − γ) Wᵀ, with its rows normalised
 * - `stationary`: the limit of `walk`
 * - `degree`: γ d_out + (1 − γ) d_in
 */
export const MEASURES = ['walk', 'mixed-walk', 'blended-walk', 'stationary', 'degree'] as const;

export interface MeasureSettings {
  readonly measure: (typeof MEASURES)[number];
  readonly alpha: number;
  readonly gamma: number;
  /** t */
  readonly steps: number;
}

/** As a share of the mean. A node of measure zero would drop out of the graph. */
const FLOOR = 1e-8;
const MOST_STATIONARY_STEPS = 2000;

/** [owned rows]: ν, with a mean of 1. */
export function vertexMeasure(digraph: Digraph, settings: MeasureSettings): Float32Array {
  const { graph, active } = digraph;
  if (settings.alpha === 0) return active;

  const withMeanOne = (values: Float32Array): Float32Array => {
    const mean = total(graph, values) / total(graph, active);
    return values.map((value) => value / mean);
  };
  const powers = withMeanOne(baseMeasure(digraph, settings)).map((base) => base ** settings.alpha);
  return withMeanOne(powers).map((value, row) => active[row] * Math.max(value, FLOOR));
}

function total({ cluster }: ShardGraph, values: Float32Array): number {
  return cluster.sum(values.reduce((sum, value) => sum + value, 0));
}

function baseMeasure(digraph: Digraph, settings: MeasureSettings): Float32Array {
  const { graph, active, outDegrees, inDegrees } = digraph;
  const { measure } = settings;
  const gamma = measure === 'walk' || measure === 'stationary' ? 1 : settings.gamma;
  const blended = outDegrees.map((degree, row) => gamma * degree + (1 - gamma) * inDegrees[row]);
  if (measure === 'degree') return blended;

  const [ahead, behind] = measure === 'blended-walk' ? [blended, blended] : [outDegrees, inDegrees];
  const step = walkStep(
    digraph,
    ahead.map((degree) => (degree > 0 ? gamma / degree : 0)),
    behind.map((degree) => (degree > 0 ? (1 - gamma) / degree : 0)),
  );

  let mass = active;
  if (measure !== 'stationary') {
    for (let done = 0; done < settings.steps; done++) mass = step(mass);
    return mass;
  }

  // Staying put half the time keeps the limit, and gives one to a periodic walk.
  for (let done = 0, change = 1; done < MOST_STATIONARY_STEPS && change > 1e-6; done++) {
    const before = mass;
    mass = step(before).map((value, row) => (value + before[row]) / 2);
    change =
      total(
        graph,
        mass.map((value, row) => Math.abs(value - before[row])),
      ) / graph.nodes;
  }
  return mass;
}

/** Sends `along` of a node's mass down each unit of weight, and `against` up it. The rest stays. */
function walkStep(digraph: Digraph, along: Float32Array, against: Float32Array) {
  const { graph, outward, inward, outDegrees, inDegrees } = digraph;
  const { offsets, columns } = graph.pattern;
  const stays = along.map((share, row) => {
    const left = 1 - share * outDegrees[row] - against[row] * inDegrees[row];
    return left > 1e-6 ? left : 0;
  });

  return (mass: Float32Array): Float32Array => {
    const down = graph.halo.extendValues(mass.map((value, row) => value * along[row]));
    const up = graph.halo.extendValues(mass.map((value, row) => value * against[row]));
    return mass.map((value, row) => {
      let sum = value * stays[row];
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        sum += inward[arc] * down[columns[arc]] + outward[arc] * up[columns[arc]];
      }
      return sum;
    });
  };
}

/** S = D_ν M + Mᵀ D_ν, where M is P_out or W. Its degrees are m. */
export function symmetrised(
  { graph, outward, inward, outDegrees }: Digraph,
  measure: Float32Array,
  matrix: 'transition' | 'adjacency',
): ShardGraph {
  const { offsets, columns, arcs } = graph.pattern;
  const scales = graph.halo.extendValues(
    matrix === 'adjacency' ? measure : measure.map((nu, row) => nu / (outDegrees[row] || 1)),
  );

  const weights = new Float32Array(arcs);
  for (let row = 0; row < graph.rows; row++) {
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      weights[arc] = scales[row] * outward[arc] + scales[columns[arc]] * inward[arc];
    }
  }
  return graph.withWeights(weights);
}
