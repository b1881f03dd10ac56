/** A sample as a dataset folder that reads back as it was made. */
import type { Files } from '../../engine/task.js';
import { MANIFEST, manifestText } from '../../graph/manifest.js';
import type { DenseMatrix, FeatureColumn } from '../../graph/node-data.js';
import { csvCell } from '../../graph/writers/csv.js';
import { npyHeader } from '../../graph/writers/npy.js';
import type { Draft } from './draft.js';

const FOLDER = 'generated';
const LINES_AT_ONCE = 10_000;

export interface SampleFeatures {
  readonly nodes?: DenseMatrix;
  readonly edges?: DenseMatrix;
  readonly edgeColumns: readonly FeatureColumn[];
}

function table(
  header: readonly string[],
  rows: number,
  cells: (row: number) => (string | number)[],
): Uint8Array {
  const blocks = [Buffer.from(`${header.map(csvCell).join(',')}\n`)];
  for (let first = 0; first < rows; first += LINES_AT_ONCE) {
    const lines = Array.from(
      { length: Math.min(LINES_AT_ONCE, rows - first) },
      (_, i) => `${cells(first + i).join(',')}\n`,
    );
    blocks.push(Buffer.from(lines.join('')));
  }
  return Buffer.concat(blocks);
}

export function sampleFiles(
  { nodes: count, edges: { sources, targets }, directed }: Draft,
  { nodes, edges, edgeColumns }: SampleFeatures,
): Files {
  const names = [...new Set(edgeColumns.map(({ name }) => name))];
  const groups = names.map((name) =>
    [...edgeColumns.keys()].filter((column) => edgeColumns[column].name === name),
  );
  const isCategory = (_: string, i: number): boolean =>
    edgeColumns[groups[i][0]].category !== undefined;

  // Of a category's columns the largest wins.
  const cell = (edge: number, columns: number[]): string | number => {
    const valueAt = (column: number): number => edges?.values[edge * edges.width + column] ?? 0;
    const best = columns.reduce((a, b) => (valueAt(b) > valueAt(a) ? b : a));
    const { category } = edgeColumns[best];
    return category === undefined ? Number(valueAt(best).toPrecision(7)) : csvCell(category);
  };

  const manifest = {
    directed,
    edgeColumns: names.filter((name, i) => !isCategory(name, i)),
    edgeCategories: names.filter(isCategory),
  };
  const files = {
    'edges.csv': table(['source', 'target', ...names], sources.length, (edge) => [
      sources[edge],
      targets[edge],
      ...groups.map((columns) => cell(edge, columns)),
    ]),
    [MANIFEST]: Buffer.from(manifestText(manifest)),
    // Either file tells a reader of the nodes that have no edge.
    ...(nodes
      ? {
          'features.npy': Buffer.concat([
            npyHeader([count, nodes.width]),
            Buffer.from(nodes.values.buffer, nodes.values.byteOffset, nodes.values.byteLength),
          ]),
        }
      : { 'nodes.csv': table(['node'], count, (node) => [node]) }),
  };
  return Object.fromEntries(
    Object.entries(files).map(([name, bytes]) => [`${FOLDER}/${name}`, bytes]),
  );
}
