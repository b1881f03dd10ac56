import { arcBetween } from '../../graph/collections/collection.js';
import { badInput } from '../../graph/errors.js';
import type { DenseMatrix, FeatureColumn } from '../../graph/node-data.js';
import { asShard } from '../algorithms/reshape-graph.js';
import { solitary } from '../communicator.js';
import { Context, toDense, toTensor } from '../context.js';
import { kernels } from '../kernels.js';
import type { Parameters } from '../layers/parameters.js';
import type { Pass } from '../layers/pass.js';
import { onHost, retain } from '../lifetime.js';
import { fixedRows } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { edgeInput } from '../training/edge-features.js';
import type { ModelDescription } from '../training/model-file.js';
import type { ModelKeeper } from '../training/model-keeper.js';
import { NamedColumns } from '../training/named-columns.js';
import type { ArcFeatures } from '../training/scene.js';
import type { GraphBatch } from './batch.js';
import type { Collection } from './collection.js';

/** Columns to append to a collection's node features. */
export interface CollectionEncodings {
  /** A row for each node. */
  readonly fixed: readonly DenseMatrix[];
  /** Each creates its parameters, and gives a batch's [rows, width] in any pass. */
  readonly learnt: readonly {
    readonly width: number;
    build(context: Context, parameters: Parameters): (pass: Pass) => Tensor2D;
  }[];
}

/** The context of a graph that this worker holds whole. */
export function localContext({ task }: Context, graph: ShardGraph): Context {
  return new Context({ ...task, communicator: solitary, onProgress: undefined }, graph);
}

/** The features of all of a collection's nodes and edges, from which each batch takes its own. */
export class CollectionInputs {
  readonly whole: ShardGraph;
  readonly description: Pick<ModelDescription, 'nodeColumns' | 'edgeColumns'>;

  private readonly nodes: Tensor2D;
  private readonly arcs?: Tensor2D;

  constructor(
    context: Context,
    private readonly collection: Collection,
    keeper: ModelKeeper,
    {
      raw,
      withEdges,
      encodings,
    }: { raw: boolean; withEdges: boolean; encodings: readonly DenseMatrix[] },
  ) {
    const { saved, remember, notes } = keeper;
    if (saved && !saved.description.nodeColumns) {
      throw badInput(
        'The model was trained on one graph, and this is a collection. Train on the collection.',
      );
    }

    this.whole = asShard(collection.whole);
    const parts = [
      ownFeatures(context, collection),
      ...encodings.map((matrix, i) => numbered(`encoding ${i + 1}`, matrix)),
    ];
    const given = parts.flatMap(({ columns }) => columns);
    const named = new NamedColumns('node', given, saved?.description.nodeColumns, remember);
    notes.push(...named.notes);

    const joined = onHost(() =>
      kernels.download(
        tf.concat(
          parts.map(({ matrix }) => toTensor(matrix)),
          1,
        ),
      ),
    );
    this.nodes = fixedRows(
      named.prepare(this.whole.cluster, joined, raw).values,
      named.columns.length,
    );

    const edges = withEdges ? edgeInput(context.task.readEdgeFeatures, keeper, raw) : undefined;
    this.arcs = edges?.onArcs(this.whole);
    this.description = { nodeColumns: [...named.columns], edgeColumns: edges?.columns.slice() };
  }

  of({ ids, union, graph }: GraphBatch): { features: Tensor2D; edgeFeatures?: ArcFeatures } {
    const { collection, arcs: all } = this;
    const nodes = collection.nodesOf(ids);
    const features = retain(kernels.gatherRows(this.nodes, nodes));
    if (!all) return { features };

    const onArcs = (_graph: ShardGraph, reversed = false): Tensor2D => {
      const arcs = collection.arcsOf(nodes);
      const back = (_: number, arc: number): number =>
        arcs[arcBetween(union, union.targets[arc], graph.pattern.arcRows[arc])];
      return retain(kernels.gatherRows(all, reversed ? arcs.map(back) : arcs));
    };
    return { features, edgeFeatures: { width: all.shape[1], onArcs } };
  }
}

interface Named {
  readonly matrix: DenseMatrix;
  readonly columns: readonly FeatureColumn[];
}

function numbered(stem: string, matrix: DenseMatrix): Named {
  return {
    matrix,
    columns: Array.from({ length: matrix.width }, (_, i) => ({ name: `${stem} ${i + 1}` })),
  };
}

/** Nodes with no features are all of one kind. */
function ownFeatures(context: Context, { whole: { nodes } }: Collection): Named {
  const { readFeatures, collection } = context.task;
  if (!readFeatures) {
    const matrix = {
      kind: 'dense',
      rows: nodes,
      width: 1,
      values: new Float32Array(nodes).fill(1),
    } as const;
    return { matrix, columns: [{ name: 'no features', category: '' }] };
  }

  const matrix = toDense(context.readFeatures());
  const columns = collection?.nodeColumns;
  return columns?.length === matrix.width ? { matrix, columns } : numbered('feature', matrix);
}
