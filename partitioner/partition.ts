import { mirror } from '../graph/build.js';
import { HalographError } from '../graph/errors.js';
import type { Graph } from '../graph/graph.js';
import { fractionsOf } from './capacity.js';
import { checkOptions, DEFAULT_IMBALANCE, LARGEST_SIZE, type PartitionOptions } from './options.js';
import { PRESETS } from './presets.js';
import { measureQuality, type PartitionQuality } from './quality.js';
import { solve } from './solve.js';
import { toIntegers } from './weighted-graph.js';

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

  // Measuring takes another pass over the arcs, which a caller may not need.
  let quality: PartitionQuality | undefined;
  return {
    partOf,
    get quality() {
      quality ??= measureQuality(graph, partOf, options);
      return quality;
    },
  };
}

function split(graph: Graph, options: PartitionOptions): Int32Array {
  const { parts, shares, nodeWeights, secondWeights } = options;
  const size = graph.nodes + graph.offsets[graph.nodes];
  if (size > LARGEST_SIZE) {
    throw new HalographError(
      'exhausted',
      `The graph has ${size} nodes and arcs, and at most ${LARGEST_SIZE} can be partitioned. ` +
        'Jobs need no partition: they split such a graph into blocks.',
    );
  }

  return solve({
    graph,
    weights: nodeWeights ? toIntegers(nodeWeights, 0) : new Int32Array(graph.nodes).fill(1),
    loads: secondWeights && toIntegers(secondWeights, 0),
    fractions: fractionsOf(parts, shares),
    imbalance: options.imbalance ?? DEFAULT_IMBALANCE,
    objective: options.objective ?? 'cut',
    preset: PRESETS[options.preset ?? 'default'],
    seed: options.seed ?? 0,
  }).partOf;
}
