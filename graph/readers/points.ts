/**
 * A table of points: a graph with no edges, whose nodes are rows and whose features are columns.
 */
import { badInput } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { binaryFormat } from '../input/signatures.js';
import { NpyArray } from '../numpy/npy-array.js';
import { toDenseMatrix } from '../numpy/npy-matrix.js';
import { columnsNamed, NAMES } from '../tables/column-names.js';
import { DelimitedFile } from '../tables/delimited.js';
import { readNodeRows } from '../tables/delimited-nodes.js';
import type { NodeTable } from '../tables/node-table.js';
import { parseNumber } from '../tables/numbers.js';
import { EdgeRows, type GraphFile } from './graph-file.js';

const FORMAT = 'table of points';
/** An edge list that does not name its ends has at most a weight and a time besides. */
const MOST_EDGE_COLUMNS = 4;

export async function readPoints(input: Input, context: ReadContext): Promise<GraphFile> {
  const format = binaryFormat(input);
  if (format === 'npz') throw badInput(`${input.name} is an archive. Save the points as .npy.`);

  if (format === 'npy') {
    const matrix = toDenseMatrix(await NpyArray.read(input));
    const features = { file: input.name, rows: matrix.rows, matrix };
    const numbered = { first: 0, count: matrix.rows };
    return { format: FORMAT, edges: new EdgeRows(), features, numbered };
  }
  if (format === 'parquet') {
    const { readParquetNodes } = await import('../parquet/nodes.js');
    return asGraph(await readParquetNodes(input, 'points', context));
  }

  const { delimiter, header } = context.options;
  return readDelimitedPoints(
    await DelimitedFile.open(input, context, { delimiter, header }),
    context,
  );
}

export async function readDelimitedPoints(
  table: DelimitedFile,
  context: ReadContext,
): Promise<GraphFile> {
  return asGraph(await readNodeRows(table, 'points', context));
}

/** Whether a table that could be an edge list has too many columns, or fractions for ends. */
export function looksLikePoints(
  { names, sample, decimal }: DelimitedFile,
  { options }: ReadContext,
): boolean {
  const told = options.inputFormat ?? options.sourceColumn ?? options.targetColumn;
  const namesEnds = [NAMES.source, NAMES.target].every(
    (ends) => columnsNamed(names, ends).length > 0,
  );
  if (told !== undefined || namesEnds || sample[0].some((cell) => cell.startsWith('{')))
    return false;

  const isFraction = (cell: string): boolean => Math.abs(parseNumber(cell, decimal) % 1) > 0;
  return names.length > MOST_EDGE_COLUMNS || sample.some((row) => row.slice(0, 2).some(isFraction));
}

function asGraph(attributes: NodeTable): GraphFile {
  return { format: FORMAT, edges: new EdgeRows(), attributes };
}
