import { badInput, quote } from '../errors.js';
import { GrowingArray } from '../growing-array.js';
import { Dictionary } from '../ids/dictionary.js';
import { translate } from '../ids/integer-numbering.js';
import { counted, type ReadContext } from '../input/context.js';
import { checkAttributeCells } from '../input/limits.js';
import { MISSING, type NodeTable, TextColumn } from '../tables/node-table.js';
import { EdgeAttributes } from './edge-attributes.js';
import { WeightAttribute } from './edge-weights.js';
import { EdgeRows, type GraphFile } from './graph-file.js';

export type Attributes = ReadonlyMap<string, string>;

export interface EdgeRecord {
  readonly source?: string;
  readonly target?: string;
  readonly attributes: Attributes;
  /** Where the edge overrides the graph's direction. */
  readonly directed?: boolean;
}

/** An empty column takes about as much memory as this many cells. */
const COLUMN_COST = 512;

/** Collects the nodes and edges of a format that gives each its own record of attributes. */
export class PropertyGraph {
  private readonly edges = new EdgeRows();
  /** The file's own ids. They become the dataset's last, as an attribute may stand in for them. */
  private readonly names = new Dictionary();
  private readonly rowOfName = new GrowingArray(Int32Array);
  private readonly nameOfRow = new GrowingArray(Int32Array);
  private readonly columns = new Map<string, TextColumn>();
  private values = 0;
  /** For each edge: 1 if it says that it is directed, −1 if undirected, else 0. */
  private readonly directions = new GrowingArray(Int32Array);
  private readonly weight: WeightAttribute;
  private readonly edgeAttributes: EdgeAttributes;

  constructor(
    private readonly file: string,
    private readonly context: ReadContext,
  ) {
    this.weight = new WeightAttribute(context);
    this.edgeAttributes = new EdgeAttributes(context);
  }

  addNode(place: string, id: string | undefined, attributes: Attributes): void {
    if (!id) throw badInput(`${place}: the node has no id. Give it one.`);

    const name = this.nameOf(id);
    const row = this.nameOfRow.length;
    if (this.rowOfName.values[name] !== MISSING) {
      throw badInput(`${place}: node ${quote(id)} is listed twice. Keep one of the two.`);
    }
    this.rowOfName.values[name] = row;
    this.nameOfRow.push(name);

    this.values += attributes.size;
    this.checkSize(place);
    for (const [key, text] of attributes) {
      const column = this.columns.get(key) ?? new TextColumn(key);
      this.columns.set(key, column);
      this.checkSize(place);
      padded(column, row).addText(text);
    }
  }

  addEdge(place: string, { source, target, attributes, directed }: EdgeRecord): void {
    if (!source || !target) {
      throw badInput(`${place}: the edge has no ${source ? 'target' : 'source'}. Give it one.`);
    }
    this.edges.add(this.nameOf(source), this.nameOf(target), this.weight.of(place, attributes));
    this.directions.push(directed === undefined ? 0 : directed ? 1 : -1);
    this.edgeAttributes.add(
      place,
      this.edgeAttributes.names.map((name) => attributes.get(name) ?? ''),
    );
  }

  /** @param directed - what the file says of the edges that do not say */
  finish(format: string, directed: boolean | undefined): GraphFile {
    const { edges, weight } = this;
    weight.finish(this.file);
    this.noteUnlisted();

    const codes = this.datasetCodes();
    const keys = this.nameOfRow.view();
    for (const column of [edges.sources.view(), edges.targets.view(), keys])
      translate(column, codes);

    const columns = [...this.columns.values()].map((column) => padded(column, keys.length));
    const names = columns.map(({ name }) => name);
    const attributes: NodeTable = { file: this.file, rows: keys.length, keys, names, columns };

    const directions = this.directions.view();
    directions.forEach((direction, row) => {
      if (direction < 0 || (direction === 0 && directed === false)) edges.markUndirected(row);
    });
    const settled = directions.some(Boolean) ? edges.settleDirection() : directed;

    const layout = {
      ...(weight.name && { weight: weight.name }),
      ...(names.length > 0 && { attributes: names.slice(0, 20).join(', ') }),
    };
    const edgeFeatures = this.edgeAttributes.finish(this.file);
    return { format, edges, directed: settled, layout, attributes, edgeFeatures };
  }

  private checkSize(place: string): void {
    const { length: rows } = this.nameOfRow;
    checkAttributeCells(place, (rows + COLUMN_COST) * this.columns.size, rows + this.values);
  }

  private nameOf(id: string): number {
    const name = this.names.addText(id);
    if (name === this.rowOfName.length) this.rowOfName.push(MISSING);
    return name;
  }

  private noteUnlisted(): void {
    const unlisted = this.names.count - this.nameOfRow.length;
    if (unlisted === 0 || this.nameOfRow.length === 0) return;

    const example = quote(this.names.text(this.rowOfName.view().indexOf(MISSING)));
    this.context.notes.push(
      `${this.file}: edges name ${counted(unlisted, 'node')} (such as ${example}) that the file ` +
        'does not list; each is kept.',
    );
  }

  /** The dataset's code for each name, or for its node's value of `--id-column`. */
  private datasetCodes(): Int32Array {
    const { ids, options } = this.context;
    const column = options.idColumn === undefined ? undefined : this.columns.get(options.idColumn);
    if (column) this.columns.delete(column.name);

    const cells = column && padded(column, this.nameOfRow.length).cells.view();
    if (column && column.texts.count < this.names.count) {
      throw badInput(
        `${this.file}: ${quote(column.name)} is missing or repeated among the nodes. ` +
          'Give --id-column an attribute that is different for each.',
      );
    }
    return this.rowOfName
      .view()
      .map((row, name) =>
        ids.codeOf(column && cells ? column.texts.text(cells[row]) : this.names.text(name)),
      );
  }
}

/** Removes an attribute that is structure rather than data, such as an id, and returns it. */
export function takeAttribute(attributes: Map<string, string>, name: string): string | undefined {
  const text = attributes.get(name);
  attributes.delete(name);
  return text;
}

function padded(column: TextColumn, rows: number): TextColumn {
  while (column.cells.length < rows) column.cells.push(MISSING);
  return column;
}
