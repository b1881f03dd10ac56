/** What makes a stored graph a collection: each node's graph, the targets and the split. */
import type { GraphCollection } from '../../graph/collections/collection.js';
import type { Graph } from '../../graph/graph.js';
import { type CollectionShape, measureCollection } from '../../methods/collection-shape.js';
import { ArrayFile, writeArrayFile } from './array-file.js';
import { columnsIn } from './edge-feature-file.js';
import { allBetween, countOutputs, packLabels, unpackLabels } from './label-arrays.js';
import { readSplit } from './node-files.js';

const KIND = 'collection';

export function writeCollection(path: string, collection: GraphCollection): void {
  const { graphOfNode, targets, edgeTargets, nodeColumns, nodeTexts, split } = collection;
  const { graphs, largest, pairs } = measureCollection(collection);
  const { meta, arrays } = packLabels({
    targets,
    edgeTargets,
    nodeTexts: nodeTexts && [nodeTexts],
  });

  const header = { graphs, largest, pairs, nodeColumns, ...meta };
  writeArrayFile(path, KIND, header, { graphOfNode, split, ...arrays });
}

/** Reads the header alone. */
export function readCollectionShape(path: string): CollectionShape {
  const file = new ArrayFile(path, KIND);
  return {
    graphs: file.count('graphs'),
    largest: file.count('largest'),
    pairs: file.count('pairs'),
    graphOutputs: countOutputs(file, 'targets'),
    edgeOutputs: countOutputs(file, 'edgeTargets'),
  };
}

export function readCollection(path: string, { nodes, offsets, targets }: Graph): GraphCollection {
  const file = new ArrayFile(path, KIND);
  const graphs = file.count('graphs');
  const graphOfNode = file.read('graphOfNode', 'int32', nodes);
  if (!allBetween(graphOfNode, 0, graphs - 1)) throw file.damaged('a node is in no graph');

  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      if (graphOfNode[targets[arc]] !== graphOfNode[node])
        throw file.damaged('an edge joins two graphs');
    }
  }

  return {
    graphs,
    graphOfNode,
    targets: unpackLabels(file, 'targets', graphs),
    edgeTargets: unpackLabels(file, 'edgeTargets'),
    nodeColumns: file.meta.nodeColumns === undefined ? undefined : columnsIn(file, 'nodeColumns'),
    nodeTexts: unpackLabels(file, 'nodeTexts', nodes)[0],
    split: readSplit(file, graphs),
  };
}
