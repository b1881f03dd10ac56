import type { Capacity } from './capacity.js';
import { coarsen, type Hierarchy, isSkewed, liftParts } from './coarsening/hierarchy.js';
import { bisectRecursively, type Workspace } from './initial/recursive-bisection.js';
import type { Preset } from './presets.js';
import type { RandomStream } from './random-stream.js';
import { better, type Candidate, Refiner } from './refinement/refiner.js';
import type { WeightedGraph } from './weighted-graph.js';

/** The size of the coarsest graph: enough nodes in each part to balance them finely. */
const NODES_PER_PART = 60;
const LEAST_NODES = 1000;

/**
 * Multilevel k-way partitioning: shrink the graph, split the smallest version, and carry the split
 * back up, refining it at each level.
 */
export function partitionMultilevel(
  graph: WeightedGraph,
  capacity: Capacity,
  preset: Preset,
  random: RandomStream,
): { partOf: Int32Array; hierarchy: Hierarchy; refiner: Refiner } {
  const parts = capacity.weights.length;
  const refiner = new Refiner(graph, parts, random);
  const clusterRounds = isSkewed(graph) ? preset.clusterRounds : 0;
  const workspace = { preset, refiner, random, clusterRounds };
  const goal = Math.max(LEAST_NODES, NODES_PER_PART * parts);

  const hierarchy = coarsen(graph, goal, workspace);
  const initial = splitCoarsest(hierarchy, capacity, workspace);
  let best = refiner.uncoarsen(hierarchy, initial, capacity, preset.search);

  for (let cycle = 0; cycle < preset.cycles; cycle++) {
    const within = coarsen(graph, goal, workspace, best.partOf);
    let lifted: Int32Array = best.partOf.slice();
    for (const [level, parentOf] of within.parents.entries()) {
      lifted = liftParts(lifted, parentOf, within.graphs[level + 1].nodes);
    }
    best = better(best, refiner.uncoarsen(within, lifted, capacity, preset.search));
  }
  return { partOf: best.partOf, hierarchy, refiner };
}

function splitCoarsest(
  { graphs }: Hierarchy,
  capacity: Capacity,
  workspace: Workspace,
): Int32Array {
  const { preset, refiner } = workspace;
  const coarsest = graphs[graphs.length - 1];
  const alone = { graphs: [coarsest], parents: [] };
  const attempt = (): Candidate =>
    refiner.uncoarsen(
      alone,
      bisectRecursively(coarsest, capacity, workspace),
      capacity,
      preset.search,
    );

  const depth = Math.log2(capacity.weights.length);
  const attempts = Math.ceil(preset.attempts / depth);
  let best = attempt();
  for (let done = 1; done < attempts; done++) best = better(best, attempt());
  return best.partOf;
}
