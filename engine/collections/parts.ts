import { partitionGraph } from '../../partitioner/partition.js';
import { gatherTopology } from '../algorithms/reshape-graph.js';
import type { Context } from '../context.js';
import { Collection } from './collection.js';

export interface Parts {
  readonly collection: Collection;
  /** [parts]: the graph that each was cut from. */
  readonly origins: Int32Array;
}

/**
 * A collective: the job's graph or graphs, with any that is over `size` cut into parts of about
 * that many nodes. Every worker finds the same parts. Edges between them are lost.
 */
export function cutIntoParts({ task, graph }: Context, size: number): Parts {
  const whole = task.collection?.graph ?? gatherTopology(graph).whole;
  const { graphOfNode = new Int32Array(whole.nodes), graphs = 1 } = task.collection ?? {};
  const given = new Collection(whole, graphOfNode, graphs);

  const partOfNode = new Int32Array(whole.nodes);
  const origins: number[] = [];
  for (const [id, nodes] of given.sizes.entries()) {
    const parts = Math.ceil(nodes / size);
    const partOf =
      parts > 1 ? partitionGraph(given.graphAt(id), { parts, preset: 'fast' }).partOf : undefined;
    for (const [place, node] of given.nodesOf([id]).entries())
      partOfNode[node] = origins.length + (partOf?.[place] ?? 0);
    for (let part = 0; part < parts; part++) origins.push(id);
  }
  return {
    collection: new Collection(whole, partOfNode, origins.length),
    origins: Int32Array.from(origins),
  };
}
