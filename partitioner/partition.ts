import { mirror } from '../graph/build.js';
import type { Graph } from '../graph/graph.js';
import { capacityOf, fractionsOf } from './capacity.js';
import { partitionMultilevel } from './multilevel.js';
import { checkOptions, DEFAULT_IMBALANCE, type PartitionOptions } from './options.js';
import { PRESETS } from './presets.js';
import { measureQuality, type PartitionQuality } from './quality.js';
import { RandomStream } from './random-stream.js';
import { toIntegers, weigh } from './weighted-graph.js';

export type { PartitionOptions, PartitionQuality };

export interface Partition {
  /** [nodes]: each node's part, from 0. */
  readonly partOf: Int32Array;
  readonly quality: PartitionQuality;
}

/** Splits a graph into balanced parts with few edges between them. Direction is ignored. */
export function partitionGraph(input: Graph, options: PartitionOptions): Partition {
  checkOptions(input.nodes, options);
  const graph = mirror(input);
  const partOf = options.parts === 1 ? new Int32Array(graph.nodes) : split(graph, options);
  return { partOf, quality: measureQuality(graph, partOf, options) };
}

function split(graph: Graph, options: PartitionOptions): Int32Array {
  const { parts, shares, nodeWeights, seed = 0, imbalance = DEFAULT_IMBALANCE } = options;
  const weights = nodeWeights ? toIntegers(nodeWeights, 0) : new Int32Array(graph.nodes).fill(1);
  const weighted = weigh(graph, graph.weights && toIntegers(graph.weights, 1), weights);
  const capacity = capacityOf(weighted, fractionsOf(parts, shares), imbalance);
  const preset = PRESETS[options.preset ?? 'default'];
  return partitionMultilevel(weighted, capacity, preset, new RandomStream(seed)).partOf;
}
