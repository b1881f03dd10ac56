import type { RandomStream } from '../random-stream.js';
import { sum, type WeightedGraph } from '../weighted-graph.js';
import { Clustering } from './clustering.js';
import { contract } from './contract.js';
import { propagateLabels } from './label-propagation.js';
import { matchNeighbours } from './matching.js';
import { growQuads } from './quads.js';
import { groupLeftovers } from './two-hop.js';

/** Ever smaller versions of a graph, the original first. */
export interface Hierarchy {
  readonly graphs: WeightedGraph[];
  /** `parents[i][v]` is the node of `graphs[i + 1]` that holds node v of `graphs[i]`. */
  readonly parents: Int32Array[];
}

export interface Coarsener {
  /** Sweeps of label propagation a level, or 0 to match neighbours instead. */
  readonly clusterRounds: number;
  /** A mesh with more nodes than this is clustered in fours, not in pairs. */
  readonly quadNodes?: number;
  /** Varies the order in which nodes are visited, and so the hierarchy. */
  readonly shuffler?: RandomStream;
}

/** The heaviest cluster that one level may form, as a multiple of the mean node weight. */
const NETWORK_GROWTH = 64;
const QUAD_GROWTH = 6;
const PAIR_GROWTH = 4;
/** The heaviest node of the coarsest graph, as a multiple of the mean that is aimed for. */
const HEAVIEST = 2;

/**
 * Contracts clusters until about `goal` nodes are left, or the graph stops shrinking.
 *
 * @param partOf - if given, clusters stay within its parts
 */
export function coarsen(
  finest: WeightedGraph,
  goal: number,
  { clusterRounds, quadNodes = Infinity, shuffler }: Coarsener,
  partOf?: Int32Array,
): Hierarchy {
  const graphs = [finest];
  const parents: Int32Array[] = [];
  const totalWeight = sum(finest.weights);
  const totalLoad = sum(finest.loads);

  let graph = finest;
  let parts = partOf;
  while (graph.nodes > goal) {
    const inQuads = graph.nodes > quadNodes;
    const meshGrowth = inQuads ? QUAD_GROWTH : PAIR_GROWTH;
    const growth = clusterRounds > 0 ? NETWORK_GROWTH : meshGrowth;

    // Bounding growth by level leaves refinement a level at every scale.
    const fraction = Math.min(HEAVIEST / goal, growth / graph.nodes, 1);
    const maxWeight = Math.ceil(totalWeight * fraction);
    const maxLoad = Math.ceil(totalLoad * Math.min(HEAVIEST / goal, 1));
    const clustering = new Clustering(graph, maxWeight, maxLoad, parts);

    // A sweep of the finest level costs as much as all the others, and gains less.
    const rounds = graph === finest ? Math.ceil(clusterRounds / 2) : clusterRounds;
    if (rounds > 0) propagateLabels(clustering, rounds, shuffler);
    else if (inQuads) growQuads(clustering, shuffler);
    else matchNeighbours(clustering, shuffler);
    groupLeftovers(clustering);

    const coarse = contract(graph, clustering.clusterOf);
    if (coarse.nodes > 0.95 * graph.nodes) break;

    graphs.push(coarse);
    parents.push(clustering.clusterOf);
    parts &&= liftParts(parts, clustering.clusterOf, coarse.nodes);
    graph = coarse;
    if (graph.nodes > 0.8 * clustering.graph.nodes && graph.nodes < 2 * goal) break;
  }
  return { graphs, parents };
}

/** The coarse graph's partition, given that no cluster spans two parts. */
export function liftParts(partOf: Int32Array, parentOf: Int32Array, nodes: number): Int32Array {
  const lifted = new Int32Array(nodes);
  for (let node = 0; node < partOf.length; node++) lifted[parentOf[node]] = partOf[node];
  return lifted;
}
