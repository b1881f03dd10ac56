import { badInput } from '../../graph/errors.js';
import type { EdgeFeatures } from '../../graph/node-data.js';
import { findArc } from '../algorithms/reshape-graph.js';
import { fixedRows } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Tensor2D } from '../tensorflow.js';
import type { ModelKeeper } from './model-keeper.js';
import { NamedColumns } from './named-columns.js';
import type { ArcFeatures, Scene } from './scene.js';

type Read = () => Iterable<EdgeFeatures>;

/** The job's edge features as the model reads them, if it reads any. */
export function edgeInput(
  read: Read | undefined,
  { saved, remember, notes }: ModelKeeper,
  raw: boolean,
): (ArcFeatures & Pick<NamedColumns, 'columns'>) | undefined {
  const wanted = saved?.description.edgeColumns;
  if (wanted && !read) {
    throw badInput(
      'The model reads edge features, and this graph has none. Name them in --edge-columns.',
    );
  }
  if (!read || (saved && !wanted)) return undefined;

  const [{ columns: given }] = read();
  const named = new NamedColumns('edge', given, wanted, remember);
  const { columns } = named;
  notes.push(...named.notes);

  return {
    columns,
    width: columns.length,
    onArcs(graph, reversed = false) {
      const { values } = named.prepare(graph.cluster, valuesOnArcs(graph, read, reversed), raw);
      return fixedRows(values, columns.length);
    },
  };
}

/** [arcs, width]: what a network knows of each arc: its features, or else log(1 + weight). */
export function arcInput({ graph, edgeFeatures }: Scene): Tensor2D {
  if (edgeFeatures) return edgeFeatures.onArcs(graph);
  return fixedRows(
    (graph.weights ?? new Float32Array(graph.pattern.arcs).fill(1)).map(Math.log1p),
    1,
  );
}

/** An edge that is listed twice has the features of its last row. */
export function valuesOnArcs(graph: ShardGraph, read: Read, reversed: boolean): Float32Array {
  const [{ columns }] = read();
  const width = columns.length;
  const onArcs = new Float32Array(graph.pattern.arcs * width);
  const listedItself = new Uint8Array(graph.pattern.arcs);

  const rowOf = new Int32Array(graph.nodes).fill(-1);
  for (const [row, id] of graph.globalIds.entries()) rowOf[id] = row;
  // Reading the columns' ids is a collective, which a worker with no rows must join too.
  const sorted = { pattern: graph.pattern, columnIds: graph.columnIds };

  for (const { sources, targets, values } of read()) {
    const give = (edge: number, from: number, to: number, itself: number): void => {
      const arc = rowOf[from] < 0 ? -1 : findArc(sorted, rowOf[from], to);
      if (arc < 0 || listedItself[arc] > itself) return;

      listedItself[arc] = itself;
      for (let i = 0; i < width; i++) onArcs[arc * width + i] = values[edge * width + i];
    };
    for (let edge = 0; edge < sources.length; edge++) {
      give(edge, sources[edge], targets[edge], Number(!reversed));
      give(edge, targets[edge], sources[edge], Number(reversed));
    }
  }
  return onArcs;
}
