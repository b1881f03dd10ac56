import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { codeOfCell } from '../parquet/ids.js';
import { ParquetFile, textOf } from '../parquet/parquet-file.js';
import { parseNumber } from '../tables/numbers.js';
import { EdgeAttributes, edgeColumnPositions } from './edge-attributes.js';
import { describeColumns, findEdgeColumns } from './edge-columns.js';
import { badWeight, isWeight } from './edge-weights.js';
import { EdgeRows, type GraphFile } from './graph-file.js';

export async function readParquetEdges(input: Input, context: ReadContext): Promise<GraphFile> {
  const table = await ParquetFile.open(input, context);
  const { file, names } = table;
  const columns = findEdgeColumns(table, context);
  const { source, target, weight, direction } = columns;
  const edges = new EdgeRows();
  const attributes = new EdgeAttributes(context);

  const weightOf = (cell: unknown, row: number): number => {
    const value = typeof cell === 'number' ? cell : parseNumber(textOf(cell));
    if (!isWeight(value)) throw badWeight(`${file}, row ${row}`, textOf(cell), value);
    return value;
  };

  // A column that the table lacks is read as the sources, which costs nothing more.
  const positions = [source, target, weight, direction].map((at) => (at < 0 ? source : at));
  positions.push(...edgeColumnPositions(file, names, context));
  await table.groups(positions, ([sources, targets, weights, directions, ...rest], firstRow) => {
    for (let i = 0, row = firstRow; i < sources.length; i++, row++) {
      edges.add(
        codeOfCell(context.ids, sources[i], file, row),
        codeOfCell(context.ids, targets[i], file, row),
        weight < 0 ? undefined : weightOf(weights[i], row),
      );
      if (rest.length > 0)
        attributes.add(
          `${file}, row ${row}`,
          rest.map((cells) => textOf(cells[i])),
        );
      if (direction >= 0 && /^u/i.test(textOf(directions[i]))) edges.markUndirected(row);
    }
  });

  const directed = direction < 0 ? undefined : edges.settleDirection();
  const layout = describeColumns(names, columns);
  return { format: 'Parquet', edges, directed, layout, edgeFeatures: attributes.finish(file) };
}
