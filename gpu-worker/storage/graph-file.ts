/** Stored graphs and shards. Reading one checks every index, since kernels rely on them. */
import type { Graph } from '../../graph/graph.js';
import type { Shard } from '../../partitioner/shard.js';
import { ArrayFile, writeArrayFile } from './array-file.js';

export interface GraphShape {
  readonly nodes: number;
  readonly arcs: number;
  readonly directed: boolean;
  readonly weighted: boolean;
}

export function writeGraph(path: string, graph: Graph): void {
  const { offsets, targets, weights, directed } = graph;
  writeArrayFile(path, 'graph', { directed }, { offsets, targets, weights });
}

/** Reads the header alone. */
export function readGraphShape(path: string): GraphShape {
  const file = new ArrayFile(path, 'graph');
  const nodes = file.locate('offsets', 'int32').length - 1;
  if (nodes < 1) throw file.damaged('it has no nodes');

  const arcs = file.locate('targets', 'int32').length;
  return { nodes, arcs, directed: file.meta.directed !== false, weighted: file.has('weights') };
}

export function readGraph(path: string): Graph {
  const { nodes, directed } = readGraphShape(path);
  const file = new ArrayFile(path, 'graph');
  const offsets = file.read('offsets', 'int32');
  const targets = file.read('targets', 'int32');

  checkSortedRows(file, offsets, targets, nodes);
  return { nodes, offsets, targets, weights: readWeights(file, targets.length), directed };
}

export function writeShard(path: string, shard: Shard): void {
  const { part, symmetric, starts, globalIds, offsets, slots, weights } = shard;
  const arrays = { starts, globalIds, offsets, slots, weights };
  writeArrayFile(path, 'shard', { part, symmetric }, arrays);
}

export function readShard(path: string): Shard {
  const file = new ArrayFile(path, 'shard');
  const part = file.count('part');
  const starts = file.read('starts', 'int32');
  const nodes = starts[starts.length - 1];
  checkOffsets(file, starts, nodes);

  const globalIds = file.read('globalIds', 'int32', starts[part + 1] - starts[part]);
  const offsets = file.read('offsets', 'int32', globalIds.length + 1);
  const slots = file.read('slots', 'int32');
  checkOffsets(file, offsets, slots.length);
  checkRange(file, globalIds, nodes);
  checkRange(file, slots, nodes);

  const weights = readWeights(file, slots.length);
  const symmetric = file.meta.symmetric === true;
  return { part, starts, globalIds, offsets, slots, weights, symmetric };
}

function readWeights(file: ArrayFile, arcs: number): Float32Array | undefined {
  const weights = file.readIfPresent('weights', 'float32', arcs);
  for (let arc = 0; weights && arc < arcs; arc++) {
    if (!(weights[arc] >= 0 && weights[arc] < Infinity)) {
      throw file.damaged(`arc ${arc} weighs ${weights[arc]}`);
    }
  }
  return weights;
}

export function checkOffsets(file: ArrayFile, offsets: Int32Array, total: number): void {
  let ordered = offsets[0] === 0 && offsets[offsets.length - 1] === total;
  for (let row = 1; ordered && row < offsets.length; row++) {
    ordered = offsets[row] >= offsets[row - 1];
  }
  if (!ordered) throw file.damaged('its offsets are out of order');
}

/** Each row must ascend strictly within [0, limit). */
export function checkSortedRows(
  file: ArrayFile,
  offsets: Int32Array,
  indices: Int32Array,
  limit: number,
): void {
  checkOffsets(file, offsets, indices.length);

  for (let row = 0; row + 1 < offsets.length; row++) {
    const end = offsets[row + 1];
    let previous = -1;
    for (let entry = offsets[row]; entry < end; entry++) {
      if (indices[entry] <= previous) throw file.damaged(`row ${row} is out of order`);
      previous = indices[entry];
    }
    if (previous >= limit) throw file.damaged(`row ${row} points beyond ${limit - 1}`);
  }
}

function checkRange(file: ArrayFile, indices: Int32Array, limit: number): void {
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] >>> 0 >= limit) throw file.damaged(`it points beyond node ${limit - 1}`);
  }
}
