import { z } from 'zod';
import { homophily } from '../../engine/algorithms/homophily.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import type { EdgeTable } from '../../engine/task.js';
import { sampleForests } from '../../engine/trees/sample-forests.js';
import { ROOT } from '../../engine/trees/wilson.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';
import { count } from '../option-types.js';
import { samplingOptions } from './sampling-options.js';

/** Random spanning forests, each with a chance in proportion to the product of its weights. */
export const spanningForest = defineMethod({
  name: 'spanning-forest',
  family: 'forest',
  summary: "Sample weighted random spanning trees by Wilson's algorithm, one for each component",
  inputs: { features: 'unused', labels: 'optional' },
  outputs: ['trees'],
  options: z.object({ trees: count(1, 'Independent forests to sample'), ...samplingOptions }),

  direction: () => 'undirected',
  // The partitioned sampler's rounds follow the cut; the others never look at it.
  traffic: ({ sampler, trees }) => (sampler === 'partitioned' ? 100_000 : 16 * Math.min(trees, 15)),
  memory({ sampler, trees }, shape) {
    const own = arcBytes(shape, 2) + matrixBytes(shape, 4 * trees + 12);
    if (sampler === 'partitioned') return own + matrixBytes(shape, 6 * trees);

    const shards = shape.nodes / Math.max(shape.ownedRows, 1);
    const copies = (shards > 1 ? 3 : 0) + (sampler === 'block' ? 8 : 0);
    return own + shards * (arcBytes(shape, copies) + matrixBytes(shape, 12));
  },

  run(context, options) {
    const graph = context.graph.filter((row, column, weight) => row !== column && weight > 0);
    const { parentArcs, notes } = sampleForests(context, graph, options);
    const table = edgeTable(graph, parentArcs);

    const edges = graph.cluster.sum(table.sources.length) / options.trees;
    const { labels } = context.task;
    const metrics = {
      edgesPerTree: edges,
      components: graph.nodes - edges,
      approximate: options.sampler === 'block',
      ...(labels && {
        graphHomophily: homophily(graph, labels),
        treeHomophily: homophily(graph, labels, parentArcs),
      }),
    };
    return { edgeTables: { trees: table }, metrics, notes };
  },
});

/** Each edge runs from a child to its parent. */
function edgeTable({ pattern, columnIds }: ShardGraph, forests: readonly Int32Array[]): EdgeTable {
  // Every forest has the same roots.
  const children = forests[0].map((_, row) => row).filter((row) => forests[0][row] !== ROOT);
  const [groups, sources, targets] = [0, 1, 2].map(
    () => new Int32Array(forests.length * children.length),
  );

  forests.forEach((arcs, tree) => {
    const start = tree * children.length;
    groups.fill(tree, start, start + children.length);
    sources.set(
      children.map((row) => columnIds[row]),
      start,
    );
    targets.set(
      children.map((row) => columnIds[pattern.columns[arcs[row]]]),
      start,
    );
  });
  return { groupColumn: 'tree', groups, sources, targets };
}
