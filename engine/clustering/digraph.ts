/** The directed graph that is to be clustered: the job's own, or one that joins near points. */
import { badInput } from '../../graph/errors.js';
import type { DenseMatrix } from '../../graph/node-data.js';
import { componentRanks } from '../algorithms/component-ranks.js';
import { type TwoWayGraph, twoWay, withArcs } from '../algorithms/orient-graph.js';
import { type Context, toDense } from '../context.js';
import { nearestNeighbours } from '../neighbours/nearest.js';
import type { ShardGraph } from '../shard-graph.js';
import { tf } from '../tensorflow.js';
import { columnStatistics, standardise } from '../training/features.js';

export interface DigraphOptions {
  readonly clusters: number;
  /** Of each point; 0 is ⌊ln nodes⌋. */
  readonly neighbours: number;
  readonly scale: 'standard' | 'raw';
  /** A component is set aside if it is smaller than this share of an average cluster. */
  readonly smallestComponent: number;
}

/**
 * W on the undirected pattern with every self-loop. A sink has a self-loop of weight 1, and a node
 * that is set aside has no weight at all.
 */
export interface Digraph extends TwoWayGraph {
  /** [owned rows] */
  readonly outDegrees: Float32Array;
  readonly inDegrees: Float32Array;
  /** [owned rows]: 1, or 0 for a node that is set aside. */
  readonly active: Float32Array;
  /** The graph as it was given, with direction ignored. */
  readonly undirected: ShardGraph;
  readonly points?: DenseMatrix;
  readonly metrics: Readonly<Record<string, number>>;
  readonly notes: readonly string[];
}

export function prepareDigraph(context: Context, options: DigraphOptions): Digraph {
  const { cluster, nodes, pattern } = context.graph;
  if (options.clusters > nodes) {
    throw badInput(`${nodes} nodes cannot form ${options.clusters} clusters. Ask for fewer.`);
  }

  const joined = cluster.any(pattern.arcs > 0) ? undefined : joinPoints(context, options);
  const both = twoWay(joined?.graph ?? context.graph);
  const active = largeComponents(both.graph, options);
  const aside = nodes - cluster.sum(active.reduce((sum, each) => sum + each, 0));
  const note =
    `${aside} nodes lie in components too small to be clusters. They shaped none, and all joined ` +
    'one. Set smallestComponent=0 to count them.';

  return {
    ...withLoops(both, active),
    active,
    undirected: both.graph,
    points: joined?.points,
    metrics: { ...joined?.metrics, nodesSetAside: aside },
    notes: aside > 0 ? [note] : [],
  };
}

/** An arc from each point to each of its nearest neighbours. */
function joinPoints(context: Context, options: DigraphOptions) {
  const { graph } = context;
  if (!context.task.readFeatures) {
    throw badInput(
      'There is nothing to cluster by. Give a graph with edges, or a table of points.',
    );
  }

  const points = toDense(context.readFeatures());
  if (options.scale === 'standard') standardise(points, columnStatistics(graph, points));

  const count = options.neighbours || Math.max(1, Math.floor(Math.log(graph.nodes)));
  const x = tf.tensor2d(points.values.slice(), [points.rows, points.width]);
  const found = nearestNeighbours(context, x, { count, similarity: 'euclidean', search: 'auto' });
  x.dispose();

  const rows = found.slots.map((_, link) => Math.floor(link / found.each));
  return {
    points,
    graph: withArcs(graph, { rows, slots: found.slots, ids: found.globalIds }),
    metrics: { neighbours: found.each, neighbourRecall: found.recall },
  };
}

/** Every stray component would otherwise claim a cluster, since no cut is cheaper than none. */
function largeComponents(graph: ShardGraph, options: DigraphOptions): Float32Array {
  const least = (options.smallestComponent * graph.nodes) / options.clusters;
  const active = Float32Array.from(componentRanks(graph).sizes, (size) => Number(size >= least));
  const count = graph.cluster.sum(active.reduce((sum, each) => sum + each, 0));
  return count > options.clusters ? active : active.fill(1);
}

function withLoops(both: TwoWayGraph, active: Float32Array) {
  const graph = both.graph.withWeights(undefined).withSelfLoops();
  const { offsets, columns, arcs } = graph.pattern;
  const before = both.graph.pattern.offsets;
  const [outward, inward] = [new Float32Array(arcs), new Float32Array(arcs)];
  const [outDegrees, inDegrees] = [new Float32Array(graph.rows), new Float32Array(graph.rows)];

  for (let row = 0; row < graph.rows; row++) {
    if (!active[row]) continue;

    // An added self-loop comes last in its row.
    for (let from = before[row], to = offsets[row]; from < before[row + 1]; from++, to++) {
      outward[to] = both.outward[from];
      inward[to] = both.inward[from];
      outDegrees[row] += outward[to];
      inDegrees[row] += inward[to];
    }
    if (outDegrees[row] > 0) continue;

    const loop = columns.indexOf(row, offsets[row]);
    outward[loop] = inward[loop] = outDegrees[row] = 1;
    inDegrees[row]++;
  }
  return { graph, outward, inward, outDegrees, inDegrees };
}
