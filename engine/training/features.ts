/** Turns stored features into a network's input. */
import { badInput } from '../../graph/errors.js';
import type { DenseMatrix, FeatureMatrix, SparseMatrix } from '../../graph/node-data.js';
import { type Context, toDense, toTensor } from '../context.js';
import { constant } from '../lifetime.js';
import { type Input, SparseRows } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Model, ModelDescription } from './model-file.js';
import type { StoredTensor } from './safetensors.js';
import { expectTensor } from './weights.js';

export type Scaling = ModelDescription['features']['scaling'];

/** Up to this share of non-zero entries, features count as sparse however they were stored. */
const SPARSE_DENSITY = 0.1;
/** A column whose deviation is below this share of its mean varies only by rounding. */
const ROUNDING = 1e-3;
/** [2, width]: each column's mean and deviation. */
const STATISTICS = 'features.statistics';

export interface PreparedFeatures {
  readonly input: Input;
  readonly description: ModelDescription['features'];
  /** What a saved model needs in order to scale another graph's features alike. */
  readonly tensors: Map<string, StoredTensor>;
}

export function prepareFeatures(
  context: Context,
  wanted: Scaling | 'auto',
  model?: Model,
): PreparedFeatures {
  const { graph } = context;
  const asked = model?.description.features.scaling ?? wanted;
  let matrix = asked === 'identity' ? identity(graph) : context.readFeatures();
  const { width } = matrix;
  if (model) checkWidth(width, model.description);

  const sparse = asked !== 'standard' && isSparse(graph, matrix);
  const scaling = asked === 'auto' ? (sparse ? 'unit' : 'standard') : asked;
  const tensors = new Map<string, StoredTensor>();
  matrix = sparse ? toSparse(matrix) : toDense(matrix);

  if (scaling === 'sum' || scaling === 'unit') scaleRows(matrix, scaling);
  if (scaling === 'standard' && matrix.kind === 'dense') {
    const shape = [2, width];
    const values = model
      ? expectTensor(model.weights, STATISTICS, shape)
      : columnStatistics(graph, matrix);
    standardise(matrix, values);
    tensors.set(STATISTICS, { shape, values });
  }

  const input =
    matrix.kind === 'sparse'
      ? SparseRows.from(matrix, graph.globalIds)
      : constant(toTensor(matrix));
  return { input, description: { width, scaling }, tensors };
}

function checkWidth(width: number, { features }: ModelDescription): void {
  if (width === features.width) return;

  throw badInput(
    features.scaling === 'identity'
      ? `The model learnt a vector for each of ${features.width} nodes, and this graph has ` +
          `${width}. Apply it to the graph that it was trained on.`
      : `The model was trained on ${features.width} features, and this graph has ${width}. ` +
          'Give the same feature columns.',
  );
}

/** One-hot rows, which make the first layer a table of embeddings. */
function identity({ rows, nodes, globalIds }: ShardGraph): SparseMatrix {
  const offsets = new Int32Array(rows + 1).map((_, row) => row);
  const values = new Float32Array(rows).fill(1);
  return { kind: 'sparse', rows, width: nodes, offsets, columns: globalIds, values };
}

function isSparse({ cluster, nodes }: ShardGraph, { values, width }: FeatureMatrix): boolean {
  const most = SPARSE_DENSITY * nodes * width;
  let filled = 0;
  for (let i = 0; i < values.length && filled <= most; i++) if (values[i] !== 0) filled++;
  return cluster.sum(filled) <= most;
}

function toSparse(matrix: FeatureMatrix): SparseMatrix {
  if (matrix.kind === 'sparse') return matrix;

  const { rows, width } = matrix;
  const values = matrix.values.filter((value) => value !== 0);
  const offsets = new Int32Array(rows + 1);
  const columns = new Int32Array(values.length);
  let filled = 0;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) {
      if (matrix.values[row * width + column] !== 0) columns[filled++] = column;
    }
    offsets[row + 1] = filled;
  }
  return { kind: 'sparse', rows, width, offsets, columns, values };
}

function scaleRows(matrix: FeatureMatrix, scaling: 'sum' | 'unit'): void {
  const { values } = matrix;
  const start = (row: number): number =>
    matrix.kind === 'sparse' ? matrix.offsets[row] : row * matrix.width;

  for (let row = 0; row < matrix.rows; row++) {
    const end = start(row + 1);
    let total = 0;
    for (let i = start(row); i < end; i++) {
      total += scaling === 'sum' ? Math.abs(values[i]) : values[i] ** 2;
    }

    const length = (scaling === 'sum' ? total : Math.sqrt(total)) || 1;
    for (let i = start(row); i < end; i++) values[i] /= length;
  }
}

type Rows = Pick<ShardGraph, 'cluster' | 'nodes'>;

/** Means and deviations, but a column that is constant up to a solver's error is only centred. */
export function steadyStatistics(rows: Rows, matrix: DenseMatrix): Float32Array {
  const { width } = matrix;
  return columnStatistics(rows, matrix).map((value, at, all) => {
    const isNoise = at >= width && value < ROUNDING * Math.max(Math.abs(all[at - width]), ROUNDING);
    return isNoise ? 1 : value;
  });
}

export function columnStatistics({ cluster, nodes }: Rows, matrix: DenseMatrix): Float32Array {
  const { values, width } = matrix;
  const sums = new Float64Array(2 * width);
  for (let start = 0; start < values.length; start += width) {
    for (let column = 0; column < width; column++) {
      const value = values[start + column];
      sums[column] += value;
      sums[width + column] += value * value;
    }
  }

  const moments = cluster.sumArrays(sums).map((sum) => sum / nodes);
  const statistics = new Float32Array(moments);
  for (let column = 0; column < width; column++) {
    // Variance this small beside the mean is rounding: the column is constant.
    const variance = moments[width + column] - moments[column] ** 2;
    const varies = variance > 1e-12 * moments[column] ** 2;
    statistics[width + column] = (varies && Math.fround(Math.sqrt(variance))) || 1;
  }
  return statistics;
}

export function standardise({ values, width }: DenseMatrix, statistics: Float32Array): void {
  for (let start = 0; start < values.length; start += width) {
    for (let column = 0; column < width; column++) {
      const at = start + column;
      values[at] = (values[at] - statistics[column]) / statistics[width + column];
    }
  }
}
