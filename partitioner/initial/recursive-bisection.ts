import type { Capacity } from '../capacity.js';
import { coarsen } from '../coarsening/hierarchy.js';
import type { Preset } from '../presets.js';
import type { RandomStream } from '../random-stream.js';
import { bestOf, type Refiner, type VolumeStage } from '../refinement/refiner.js';
import { extractPart, sum, type WeightedGraph } from '../weighted-graph.js';
import { growRegion } from './grow-region.js';

/** What the phases of one partitioning share. */
export interface Workspace {
  readonly preset: Preset;
  readonly refiner: Refiner;
  readonly random: RandomStream;
  /** As `coarsen` takes them. */
  readonly clusterRounds: number;
  readonly quadNodes: number;
  /** The ways back from the coarsest graph to choose among. `undefined` minimises the cut. */
  readonly volumeStages: readonly (VolumeStage | undefined)[];
}

/** Regions are grown on a graph of about this size. */
const GROWTH_NODES = 80;

/** Splits a small graph into as many parts as `capacity` has, by halving them repeatedly. */
export function bisectRecursively(
  graph: WeightedGraph,
  capacity: Capacity,
  workspace: Workspace,
): Int32Array {
  const parts = capacity.weights.length;
  if (parts === 1 || graph.nodes === 0) return new Int32Array(graph.nodes);

  const middle = parts >> 1;
  const halves = {
    weights: halveLimits(capacity.weights, middle, sum(graph.weights)),
    loads: halveLimits(capacity.loads, middle, sum(graph.loads)),
  };
  const sideOf = bisect(graph, halves, workspace);
  if (parts === 2) return sideOf;

  const partOf = new Int32Array(graph.nodes);
  for (let side = 0; side < 2; side++) {
    const first = side === 0 ? 0 : middle;
    const end = side === 0 ? middle : parts;
    const { subgraph, members } = extractPart(graph, sideOf, side);
    const weights = capacity.weights.subarray(first, end);
    const loads = capacity.loads.subarray(first, end);

    const subparts = bisectRecursively(subgraph, { weights, loads }, workspace);
    for (let i = 0; i < members.length; i++) partOf[members[i]] = first + subparts[i];
  }
  return partOf;
}

/** The limits of two groups of parts. The slack is spread over the bisections still to come. */
function halveLimits(limits: Int32Array, middle: number, total: number): Int32Array {
  const whole = Math.max(1, sum(limits));
  const slack =
    Math.max(1, whole / Math.max(1, total)) ** (1 / Math.ceil(Math.log2(limits.length)));
  const limitOf = (group: Int32Array): number =>
    Math.min(total, Math.ceil((sum(group) / whole) * total * slack - 1e-6));
  return Int32Array.of(limitOf(limits.subarray(0, middle)), limitOf(limits.subarray(middle)));
}

function bisect(graph: WeightedGraph, capacity: Capacity, workspace: Workspace): Int32Array {
  const { preset, refiner, random, clusterRounds } = workspace;
  const hierarchy = coarsen(graph, GROWTH_NODES, { clusterRounds, shuffler: random });
  const coarsest = hierarchy.graphs[hierarchy.parents.length];
  const fraction = capacity.weights[1] / Math.max(1, sum(capacity.weights));

  const best = bestOf(preset.growths, () =>
    refiner.refine(coarsest, growRegion(coarsest, fraction, random), capacity),
  );
  return refiner.uncoarsen(hierarchy, best.partOf, capacity).partOf;
}
