import type { Capacity } from './capacity.js';
import { coarsen, type Hierarchy, liftParts } from './coarsening/hierarchy.js';
import { bisectRecursively, type Workspace } from './initial/recursive-bisection.js';
import { bestOf, better, type Candidate } from './refinement/refiner.js';
import type { WeightedGraph } from './weighted-graph.js';

/** The size of the coarsest graph: enough nodes in each part to balance them finely. */
const NODES_PER_PART = 60;
const LEAST_NODES = 1000;
/** Past these counts, another try almost never finds a smaller cut. */
const MOST_RUNS = 6;
const MOST_INITIAL_PARTITIONS = 12;

/**
 * Multilevel k-way partitioning: shrink the graph, split the smallest version, and carry the split
 * back up, refining it at each level. Also returns the first hierarchy, for ordering rows.
 */
export function partitionMultilevel(
  graph: WeightedGraph,
  capacity: Capacity,
  workspace: Workspace,
): Candidate & { hierarchy: Hierarchy } {
  const { preset, refiner, clusterRounds, quadNodes, random, volumeStages } = workspace;
  const parts = capacity.weights.length;
  const goal = Math.max(LEAST_NODES, NODES_PER_PART * parts);
  const shuffled = { clusterRounds, quadNodes, shuffler: random };
  const uncoarsen = (levels: Hierarchy, coarseParts: Int32Array): Candidate =>
    bestOf(volumeStages.length, (way) =>
      refiner.uncoarsen(levels, coarseParts.slice(), capacity, volumeStages[way]),
    );

  // The first hierarchy follows the graph's own order, which is by far the kindest to the cache.
  const hierarchy = coarsen(graph, goal, { clusterRounds, quadNodes });
  const runs = Math.min(MOST_RUNS, Math.floor(preset.repeatArcs / sizeOf(graph)));
  let best = bestOf(runs, (run) => {
    const levels = run === 0 ? hierarchy : coarsen(graph, goal, shuffled);
    return uncoarsen(levels, splitCoarsest(levels, capacity, workspace));
  });

  for (let cycle = 0; cycle < preset.cycles; cycle++) {
    const levels = coarsen(graph, goal, shuffled, best.partOf);
    const coarseParts = levels.parents.reduce(
      (partOf, parentOf, level) => liftParts(partOf, parentOf, levels.graphs[level + 1].nodes),
      best.partOf,
    );
    best = better(best, uncoarsen(levels, coarseParts));
  }
  return { ...best, hierarchy };
}

function splitCoarsest(
  { graphs }: Hierarchy,
  capacity: Capacity,
  workspace: Workspace,
): Int32Array {
  const coarsest = graphs[graphs.length - 1];
  const cost = sizeOf(coarsest) * Math.log2(capacity.weights.length);
  const affordable = Math.round((workspace.preset.initialWork * sizeOf(graphs[0])) / cost);

  return bestOf(Math.min(MOST_INITIAL_PARTITIONS, affordable), () =>
    workspace.refiner.refine(coarsest, bisectRecursively(coarsest, capacity, workspace), capacity),
  ).partOf;
}

function sizeOf({ nodes, offsets }: WeightedGraph): number {
  return nodes + offsets[nodes];
}
