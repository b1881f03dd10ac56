/** Matrix Market: a banner, comments, a line of sizes, then `row column [value]` from 1. */
import { badInput, quote } from '../errors.js';
import { plainInteger } from '../ids/collector.js';
import { counted, type ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { checkDeclaredNodes } from '../input/limits.js';
import { headText, lineChunks } from '../input/text.js';
import { parseNumberAt } from '../tables/numbers.js';
import { RowScanner, SPACE } from '../tables/row-scanner.js';
import { badWeight, isWeight } from './edge-weights.js';
import { EdgeRows, type GraphFile } from './graph-file.js';

const BANNER = new RegExp(
  [
    '^\\s*%+\\s*matrixmarket',
    'matrix',
    '(coordinate|array)',
    '(real|double|integer|complex|pattern)',
    '(general|symmetric|skew-symmetric|hermitian)',
  ].join('\\s+'),
);

const VALUES_PER_ENTRY: Readonly<Record<string, number>> = { pattern: 0, complex: 2 };

export async function readMatrixMarket(input: Input, context: ReadContext): Promise<GraphFile> {
  const banner = BANNER.exec(headText(input).toLowerCase());
  if (!banner) {
    throw badInput(
      `${input.name}, line 1: this is not a banner such as "%%MatrixMarket matrix coordinate ` +
        'real general". Add one, or if the file is an edge list use --input-format edges.',
    );
  }

  const [, storage, field, symmetry] = banner;
  const scanner = new RowScanner(input.name, SPACE);
  let matrix: MatrixReader | undefined;

  for await (const chunk of lineChunks(input, context)) {
    scanner.load(chunk);
    while (scanner.next()) {
      if (scanner.marked || scanner.count === 0) continue;
      if (matrix) matrix.readEntry();
      else matrix = new MatrixReader(scanner, storage === 'array', field, symmetry, context);
    }
  }
  scanner.finish();

  if (!matrix) throw badInput(`${input.name} is truncated before its sizes. Copy it again.`);
  return { ...matrix.finish(), layout: { matrix: `${storage} ${field} ${symmetry}` } };
}

class MatrixReader {
  private readonly edges = new EdgeRows();
  private readonly height: number;
  private readonly width: number;
  private readonly declared: number;
  private readonly values: number;
  /** A matrix that is not square joins two sets of nodes, and its columns follow its rows. */
  private readonly columnOffset: number;
  private entries = 0;
  private signed = 0;
  /** The position of the last entry. */
  private row = 0;
  private column = 1;

  /** Starts from the line of sizes. */
  constructor(
    private readonly scanner: RowScanner,
    private readonly dense: boolean,
    field: string,
    private readonly symmetry: string,
    private readonly context: ReadContext,
  ) {
    const sizes = [0, 1, 2].map((cell) => scanner.text(cell)).filter(Boolean);
    const [height, width, entries] = sizes.map(Number);
    const wellFormed = scanner.count === (dense ? 2 : 3) && /^[\d ]+$/.test(sizes.join(' '));
    if (!wellFormed || (symmetry !== 'general' && height !== width)) {
      const found = quote(sizes.join(' '));
      throw badInput(
        `${scanner.place}: ${found} are not the sizes of a ${symmetry} matrix. Fix them.`,
      );
    }

    const stored = height - this.firstRow(1) + 1;
    const denseEntries = symmetry === 'general' ? height * width : (stored * (stored + 1)) / 2;
    this.height = height;
    this.width = width;
    this.declared = dense ? denseEntries : entries;
    this.values = VALUES_PER_ENTRY[field] ?? 1;
    this.columnOffset = height === width ? 0 : height;
    this.row = this.firstRow(1) - 1;
  }

  readEntry(): void {
    const { scanner, dense, values } = this;
    const first = dense ? 0 : 2;
    if (++this.entries > this.declared) {
      throw badInput(
        `${scanner.place}: only ${this.declared} entries are declared. Fix the sizes.`,
      );
    }
    if (scanner.count < first + values) {
      throw badInput(`${scanner.place}: an entry needs ${first + values} numbers. Fix the line.`);
    }

    if (!dense) {
      this.row = this.index(0, this.height);
      this.column = this.index(1, this.width);
    } else if (++this.row > this.height) {
      this.row = this.firstRow(++this.column);
    }

    const weighted = values > 0 && this.context.options.weights !== false;
    const weight = weighted || dense ? this.magnitude(first) : undefined;
    if (dense && weight === 0) return;
    this.edges.add(this.row, this.column + this.columnOffset, weighted ? weight : undefined);
  }

  finish(): GraphFile {
    const { edges, entries, declared, height, width, columnOffset } = this;
    const { file } = this.scanner;
    const { notes } = this.context;
    if (entries < declared) {
      throw badInput(
        `${file} is truncated: it has ${entries} of ${declared} entries. Copy it again.`,
      );
    }

    const count = columnOffset + width;
    checkDeclaredNodes(file, count, entries);
    if (columnOffset > 0) {
      notes.push(`${file} is not square: column j is node ${height} + j of a bipartite graph.`);
    }
    if (this.signed > 0 && edges.weights) {
      notes.push(
        `${file} has ${counted(this.signed, 'negative or complex value')}; ` +
          'an edge weighs its magnitude (see --no-weights).',
      );
    }

    const directed = this.symmetry === 'general' && columnOffset === 0;
    return { format: 'Matrix Market', edges, directed, numbered: { first: 1, count } };
  }

  /** An array is stored by columns, and a symmetric one from the diagonal down. */
  private firstRow(column: number): number {
    if (this.symmetry === 'general') return 1;
    return this.symmetry === 'skew-symmetric' ? column + 1 : column;
  }

  private index(cell: number, limit: number): number {
    const { scanner } = this;
    const index = plainInteger(scanner.bytes, scanner.starts[cell], scanner.ends[cell]);
    if (index >= 1 && index <= limit) return index;

    const found = quote(scanner.text(cell));
    throw badInput(`${scanner.place}: ${found} is not an index from 1 to ${limit}. Fix the line.`);
  }

  /** The entries of a matrix are not edge weights, and are often signed: their size is. */
  private magnitude(cell: number): number {
    const { scanner } = this;
    const { bytes, starts, ends } = scanner;
    const real = parseNumberAt(bytes, starts[cell], ends[cell], '.');
    const imaginary =
      this.values === 2 ? parseNumberAt(bytes, starts[cell + 1], ends[cell + 1], '.') : 0;

    const magnitude = imaginary === 0 ? Math.abs(real) : Math.hypot(real, imaginary);
    if (!isWeight(magnitude)) throw badWeight(scanner.place, scanner.text(cell), magnitude);
    if (magnitude !== real) this.signed++;
    return magnitude;
  }
}
