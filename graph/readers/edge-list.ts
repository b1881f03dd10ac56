/** Delimited edge lists: CSV, TSV, and the dialects of SNAP, KONECT, Gephi, Neo4j and NetworkX. */
import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { namesBothEnds } from '../tables/column-names.js';
import { DelimitedFile } from '../tables/delimited.js';
import { parseNumber, parseNumberAt } from '../tables/numbers.js';
import { NETWORKX_ROW } from '../tables/sample.js';
import { EdgeAttributes, edgeColumnPositions } from './edge-attributes.js';
import {
  describeColumns,
  type EdgeColumns,
  type EdgeTable,
  findEdgeColumns,
} from './edge-columns.js';
import { badWeight, isWeight } from './edge-weights.js';
import { EndQueue } from './end-queue.js';
import { EdgeRows, type GraphFile } from './graph-file.js';
import { isNeo4jExport, readNeo4jExport } from './neo4j-export.js';
import { readIntegerPairs, readTextPairs } from './plain-pairs.js';
import { looksLikePoints, readDelimitedPoints } from './points.js';

/** What SNAP and KONECT say in their opening comments. */
const SAYS_UNDIRECTED = /^#\s*undirected\b|^%\s*(sym|bip)\b/i;
const SAYS_DIRECTED = /^#\s*directed\b|^%\s*asym\b/i;
const SAYS_BIPARTITE = /^%\s*bip\b/i;
const SAYS_EDGES = /^#.*\bEdges:\s*(\d+)/i;

const NETWORKX_WEIGHT = /['"]weight['"]:\s*(?:np\.\w+\()?([^,})]*)/;

export async function readEdgeList(input: Input, context: ReadContext): Promise<GraphFile> {
  const { delimiter, header } = context.options;
  const table = await DelimitedFile.open(input, context, { delimiter, header });
  const says = (pattern: RegExp) => table.preamble.some((line) => pattern.test(line));

  if (table.sample.length === 0) {
    await table.read(() => table.nextRow());
    throw badInput(`${input.name} has no edges. It needs rows such as "alice,bob" or "0 1".`);
  }

  if (isNeo4jExport(table)) return readNeo4jExport(table, context);
  if (context.mayBePoints && looksLikePoints(table, context)) {
    context.notes.push(`${input.name} was read as a table of points (see --input-format).`);
    return readDelimitedPoints(table, context);
  }

  const reader = new EdgeListReader(table, context);
  const { edges, columns, names } = reader;
  edges.reserve(expectedRows(input, table));
  await table.read(() => reader.drain());

  if (table.doubtful) checkFirstRowIsEdge(table, edges);
  noteShortfall(table, edges.length, context);
  if (says(SAYS_BIPARTITE)) separateSides(input.name, edges, context);

  let directed = says(SAYS_UNDIRECTED) ? false : says(SAYS_DIRECTED) || undefined;
  if (columns.direction >= 0) directed = edges.settleDirection();

  const edgeFeatures = reader.attributes.finish(input.name);
  const layout = {
    delimiter: table.delimiter,
    header: table.hasHeader ? 'yes' : 'no',
    ...describeColumns(names, columns),
  };
  return { format: 'edge list', edges, directed, layout, edgeFeatures };
}

class EdgeListReader {
  readonly edges = new EdgeRows();
  private readonly queue: EndQueue;
  readonly names: readonly string[];
  readonly columns: EdgeColumns;
  readonly attributes: EdgeAttributes;
  private readonly featureColumns: readonly number[];
  /** Whether a Python dictionary of attributes follows the two ends. */
  private readonly networkx: boolean;
  private readonly fastPath?: () => void;

  constructor(
    private readonly table: DelimitedFile,
    private readonly context: ReadContext,
  ) {
    this.queue = new EndQueue(context.ids, this.edges);

    const [first] = table.sample;
    this.networkx = table.delimiter === 'space' && NETWORKX_ROW.test(first.join(' '));

    const named = withCommentedNames(table);
    const view = this.networkx ? { ...named, names: named.names.slice(0, 2) } : named;
    this.names = view.names;
    this.columns = findEdgeColumns(view, context);
    this.attributes = new EdgeAttributes(context, table.decimal);
    this.featureColumns = edgeColumnPositions(table.file, view.names, context);
    const onlyEnds = context.options.weights === false && this.featureColumns.length === 0;
    table.ragged = this.networkx || (!table.hasHeader && onlyEnds);

    const { source, target, weight } = this.columns;
    const isPair = table.names.length === 2 && source === 0 && target === 1 && weight < 0;
    if (!isPair || this.networkx || this.featureColumns.length > 0) return;

    const { scanner, sample, names } = table;
    const integers = sample.filter((row) => row.every((cell) => /^(0|[1-9]\d{0,8})$/.test(cell)));
    const firstName = Buffer.from(names[0]);
    this.fastPath =
      2 * integers.length > sample.length
        ? () => readIntegerPairs(scanner, this.edges)
        : () => readTextPairs(scanner, this.edges, this.queue, firstName);
  }

  drain(): void {
    const { table, edges, columns, queue } = this;
    const { scanner } = table;

    while (table.nextRow()) {
      edges.add(this.end(columns.source), this.end(columns.target), this.weight());
      if (columns.direction >= 0 && /^u/i.test(scanner.text(columns.direction))) {
        edges.markUndirected(edges.length - 1);
      }
      if (this.featureColumns.length > 0) {
        const texts = this.featureColumns.map((column) => scanner.text(column));
        this.attributes.add(scanner.place, texts);
      }
      this.fastPath?.();
      if (queue.full) queue.flush();
    }
    queue.flush();
  }

  private end(column: number): number {
    const { scanner } = this.table;
    const row = this.edges.length;
    const isTarget = column === this.columns.target;
    if (scanner.isEmpty(column)) {
      const role = isTarget ? 'target' : 'source';
      throw badInput(
        `${scanner.place}: the row ${quote(scanner.texts().join(' ').trim())} has no ${role}. ` +
          `Fix or remove it; the other rows are split at each ${this.table.delimiter}.`,
      );
    }
    return this.queue.code(
      scanner.bytes,
      scanner.starts[column],
      scanner.ends[column],
      isTarget ? ~row : row,
    );
  }

  private weight(): number | undefined {
    const { scanner, decimal } = this.table;
    const column = this.columns.weight;
    if (column < 0) return this.networkx ? this.networkxWeight() : undefined;

    const weight = scanner.isEmpty(column)
      ? Number.NaN
      : parseNumberAt(scanner.bytes, scanner.starts[column], scanner.ends[column], decimal);
    if (!isWeight(weight)) throw badWeight(scanner.place, scanner.text(column), weight);
    return weight;
  }

  private networkxWeight(): number | undefined {
    const { scanner } = this.table;
    const text = NETWORKX_WEIGHT.exec(scanner.texts().slice(2).join(' '))?.[1];
    if (text === undefined || this.context.options.weights === false) return undefined;

    const weight = parseNumber(text, '.');
    if (!isWeight(weight)) throw badWeight(scanner.place, text, weight);
    return weight;
  }
}

/** SNAP names its columns in the last comment, as in `# FromNodeId ToNodeId`. */
function withCommentedNames(table: DelimitedFile): EdgeTable {
  const { file, names, hasHeader, sample, preamble } = table;
  const words = (preamble.at(-1) ?? '').split(/[\s,;|#%]+/).filter(Boolean);

  if (!hasHeader && words.length === names.length && namesBothEnds(words, 3)) {
    return { file, names: words, hasHeader: true, sample };
  }
  return { file, names, hasHeader, sample };
}

/** A generous guess, so that the arrays are seldom copied. What is not written costs nothing. */
function expectedRows({ plain }: Input, { sample }: DelimitedFile): number {
  const sampleBytes = sample.reduce((sum, row) => sum + row.join(',').length + 1, 0);
  const rows = ((plain?.size ?? 0) * sample.length) / sampleBytes;
  return Math.min(2 ** 27, Math.ceil(1.5 * rows));
}

/** A first row that may be a header is an edge if either of its ids comes up again. */
function checkFirstRowIsEdge(table: DelimitedFile, edges: EdgeRows): void {
  const columns = [edges.sources.view(), edges.targets.view()];
  const recurs = ([id]: Int32Array) => columns.some((column) => column.includes(id, 1));
  if (edges.length === 1 || columns.some(recurs)) return;

  throw badInput(
    `${table.file}: the first row, ${quote(table.sample[0].join(', '))}, could be column names ` +
      'or an edge, since its words are found nowhere else. Say which with --header or --no-header.',
  );
}

/** KONECT numbers each side of a bipartite graph from 1, so equal numbers are different nodes. */
function separateSides(file: string, { sources, targets }: EdgeRows, { ids, notes }: ReadContext) {
  const sides = { left: sources.view(), right: targets.view() };
  for (const [side, codes] of Object.entries(sides)) {
    codes.set(codes.map((code) => (code < 0 ? code : ids.codeOf(`${side}:${code}`))));
  }
  notes.push(`${file} is bipartite, so its nodes are called "left:1", "right:1" and so on.`);
}

/** Only a note: some files count a pair once and list it twice, or the other way round. */
function noteShortfall({ file, preamble }: DelimitedFile, rows: number, context: ReadContext) {
  const declared = Number(preamble.map((line) => SAYS_EDGES.exec(line)?.[1]).find(Boolean));
  if (rows < declared && 2 * rows !== declared) {
    context.notes.push(`${file} declares ${declared} edges but has ${rows}. It may be truncated.`);
  }
}
