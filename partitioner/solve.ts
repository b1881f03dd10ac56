import type { Graph } from '../graph/graph.js';
import { type Capacity, capacityOf } from './capacity.js';
import type { Hierarchy } from './coarsening/hierarchy.js';
import { isMesh } from './coarsening/structure.js';
import { partitionMultilevel } from './multilevel.js';
import type { Objective } from './options.js';
import type { Preset } from './presets.js';
import { RandomStream } from './random-stream.js';
import { fillEmptyParts } from './refinement/empty-parts.js';
import { Refiner, type VolumeStage } from './refinement/refiner.js';
import { repack } from './refinement/repack.js';
import { volumeWeights } from './refinement/volume.js';
import { toIntegers, type WeightedGraph, weigh } from './weighted-graph.js';

/** A request with every default filled in. */
export interface Problem {
  /** Undirected. */
  readonly graph: Graph;
  /** [nodes]: what to balance, and optionally a second quantity that yields to the first. */
  readonly weights: Int32Array;
  readonly loads?: Int32Array;
  /** [parts]: each part's due, adding up to 1. At least two parts. */
  readonly fractions: Float64Array;
  readonly imbalance: number;
  readonly objective: Objective;
  readonly preset: Preset;
  readonly seed: number;
}

export function solve(problem: Problem): { partOf: Int32Array; hierarchy: Hierarchy } {
  const { graph, weights, loads, fractions, imbalance, objective, preset, seed } = problem;
  const mesh = isMesh(graph);
  const weighted = weigh(graph, arcWeightsFor(problem, mesh), weights, loads);
  const capacity = capacityOf(weighted, fractions, imbalance);

  const random = new RandomStream(seed);
  const effort = mesh ? preset.mesh : preset.network;
  const refiner = new Refiner(weighted, fractions.length, effort, random);
  const { hierarchy, ...best } = partitionMultilevel(weighted, capacity, {
    preset,
    refiner,
    random,
    clusterRounds: mesh ? 0 : preset.clusterRounds,
    quadNodes: objective === 'cut' ? preset.quadNodes : Infinity,
    volumeStages: objective === 'volume' ? volumeStagesFor(preset, mesh) : [undefined],
  });

  const partOf =
    best.overload > 0 ? forceBalance(weighted, best.partOf, capacity, refiner) : best.partOf;
  fillEmptyParts(weighted, capacity.weights, partOf);
  return { partOf, hierarchy };
}

/**
 * Only in a mesh are a level's nodes so alike that its halo predicts the finest graph's. Even there
 * it can lead away from a flat cut that was best, so both ways are tried.
 */
function volumeStagesFor(preset: Preset, mesh: boolean): VolumeStage[] {
  if (!mesh) return [{ effort: preset.networkVolume, everyLevel: false }];
  return [true, false].map((everyLevel) => ({ effort: preset.meshVolume, everyLevel }));
}

/** A row costs the same to send whatever its arcs weigh, so volume ignores the graph's weights. */
function arcWeightsFor({ graph, objective }: Problem, mesh: boolean): Int32Array | undefined {
  if (objective === 'cut') return graph.weights && toIntegers(graph.weights, 1);
  return mesh ? undefined : volumeWeights(graph);
}

/** Gives up first the second quantity and then the cut, to bring the weights within capacity. */
function forceBalance(
  graph: WeightedGraph,
  partOf: Int32Array,
  { weights: limits }: Capacity,
  refiner: Refiner,
): Int32Array {
  const room = limits.slice();
  for (let node = 0; node < graph.nodes; node++) room[partOf[node]] -= graph.weights[node];
  if (room.every((left) => left >= 0)) return partOf;

  const single = { ...graph, loads: graph.weights };
  const capacity = { weights: limits, loads: limits };
  if (refiner.refine(single, partOf, capacity).overload === 0) return partOf;

  const packed = repack(graph.weights, limits, partOf);
  return packed ? refiner.refine(single, packed, capacity).partOf : partOf;
}
