/** What planning knows of a collection of graphs, and what a job on one predicts. */
import type { GraphCollection, Level } from '../graph/collections/collection.js';
import type { Labels } from '../graph/node-data.js';

export interface CollectionShape {
  readonly graphs: number;
  /** The nodes of the largest graph. */
  readonly largest: number;
  /** Ordered pairs of nodes that share a graph. */
  readonly pairs: number;
  /** The classes of all targets, counting numbers as one. */
  readonly graphOutputs: number;
  readonly edgeOutputs: number;
}

export function outputsOf(targets: readonly Labels[] = []): number {
  return targets.reduce((sum, each) => sum + (each.kind === 'classes' ? each.names.length : 1), 0);
}

export function measureCollection(collection: GraphCollection): CollectionShape {
  const { graphs, graphOfNode, targets, edgeTargets } = collection;
  const sizes = new Int32Array(graphs);
  for (let node = 0; node < graphOfNode.length; node++) sizes[graphOfNode[node]]++;

  return {
    graphs,
    largest: sizes.reduce((most, size) => Math.max(most, size), 0),
    pairs: sizes.reduce((sum, size) => sum + size * size, 0),
    graphOutputs: outputsOf(targets),
    edgeOutputs: outputsOf(edgeTargets),
  };
}

/** `auto` is the finest level that has labels. */
export function levelOf(asked: unknown, hasNodeLabels: boolean, hasEdgeTargets: boolean): Level {
  if (asked !== 'auto') return asked as Level;
  if (hasNodeLabels) return 'node';
  return hasEdgeTargets ? 'edge' : 'graph';
}
