/** Takes a graph from a program's memory as a reader takes one from a file. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { badInput, quote } from '../errors.js';
import type { IdCollector } from '../ids/collector.js';
import { checkCancelled, type ReadContext } from '../input/context.js';
import { EdgeRows, type GraphFile } from '../readers/graph-file.js';
import type { FoundGraph } from '../readers/locate.js';
import { type NodeTable, TextColumn } from '../tables/node-table.js';
import type { EdgeArrays, Edges, GraphData, NodeArrays } from './graph-data.js';
import { readGraphology } from './graphology.js';

/** The caller's event loop gets a turn after this many edges. */
const EDGES_A_TURN = 1 << 16;

export async function readData(data: GraphData, context: ReadContext): Promise<FoundGraph> {
  const file = context.options.graph;
  if ('edgeEntries' in data) return { ...readGraphology(data, file, context), file };

  const edges = new EdgeCollector(context);
  if (isIterable(data)) {
    await edges.addAll(data);
    return { format: 'memory', file, edges: edges.rows };
  }

  if ('edges' in data && isIterable(data.edges)) await edges.addAll(data.edges);
  else if ('sources' in data && 'targets' in data) await edges.addArrays(data);
  else throw badInput('A graph in memory needs `sources` and `targets`, or `edges`.');
  return { format: 'memory', file, edges: edges.rows, ...nodeData(data, context.ids) };
}

function isIterable(value: unknown): value is Edges {
  return Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value);
}

class EdgeCollector {
  readonly rows = new EdgeRows();

  constructor(private readonly context: ReadContext) {}

  async addArrays({ sources, targets, weights }: EdgeArrays): Promise<void> {
    checkLength('targets', targets, sources.length, 'sources');
    checkLength('weights', weights, sources.length, 'sources');

    this.rows.reserve(sources.length);
    for (let edge = 0; edge < sources.length; edge++) {
      this.add(sources[edge], targets[edge], weights?.[edge]);
      if (this.rows.length % EDGES_A_TURN === 0) await this.pause();
    }
  }

  async addAll(edges: Edges): Promise<void> {
    for await (const edge of edges) {
      checkCancelled(this.context);
      if (!Array.isArray(edge)) {
        throw badInput(
          `Edge ${this.rows.length} is not [source, target] or [source, target, weight].`,
        );
      }
      this.add(edge[0], edge[1], edge[2]);
      if (this.rows.length % EDGES_A_TURN === 0) await this.pause();
    }
  }

  private add(source: unknown, target: unknown, given: number | undefined): void {
    const { rows, context } = this;
    const weight = context.options.weights === false ? undefined : given;
    const isWeight = typeof weight === 'number' && weight >= 0 && Math.fround(weight) < Infinity;
    if (weight !== undefined && !isWeight) {
      throw badInput(
        `Edge ${rows.length} has the weight ${quote(String(weight))}. Give a finite number that ` +
          'is not negative.',
      );
    }

    const from = codeOf(source, context.ids, 'The source of edge', rows.length);
    rows.add(from, codeOf(target, context.ids, 'The target of edge', rows.length), weight);
  }

  private async pause(): Promise<void> {
    this.context.onProgress?.({ phase: 'reading edges', done: this.rows.length, total: 0 });
    await nextTurn();
    checkCancelled(this.context);
  }
}

function codeOf(id: unknown, ids: IdCollector, what: string, position: number): number {
  const isText = typeof id === 'string' && id !== '';
  if (isText || typeof id === 'bigint' || Number.isSafeInteger(id)) return ids.codeOf(id as string);

  throw badInput(
    `${what} ${position} is ${quote(String(id))}. An id is text, a whole number below 2^53 or ` +
      'a bigint.',
  );
}

function nodeData(
  { nodes, features, labels, split }: NodeArrays,
  ids: IdCollector,
): Pick<GraphFile, 'attributes' | 'features' | 'labels'> {
  const matrix = features && denseMatrix(features);
  const rows = nodes?.length ?? matrix?.rows ?? labels?.length ?? split?.length ?? 0;
  checkLength('features', matrix && { length: matrix.rows }, rows, 'nodes');
  checkLength('labels', labels, rows, 'nodes');
  checkLength('split', split, rows, 'nodes');

  // Numbering rewrites keys in place, so each table has its own.
  const codes = nodes && Int32Array.from(nodes, (id, row) => codeOf(id, ids, 'Node', row));
  const table = (file: string, name: string, cells?: ArrayLike<unknown>): NodeTable => {
    const columns = cells ? [TextColumn.of(name, rows, (row) => String(cells[row] ?? ''))] : [];
    return { file, rows, keys: codes?.slice(), names: columns.map(() => name), columns };
  };

  return {
    attributes: nodes || split ? table(split ? '`split`' : '`nodes`', 'split', split) : undefined,
    features: matrix && { file: '`features`', rows, keys: codes?.slice(), matrix },
    labels: labels && table('`labels`', 'label', labels),
  };
}

function denseMatrix({ values, width }: NonNullable<NodeArrays['features']>) {
  if (!Number.isInteger(width) || width < 1 || !(values?.length % width === 0)) {
    throw badInput('`features` must be { values, width }, with `width` values for each node.');
  }
  const floats = values instanceof Float32Array ? values : Float32Array.from(values);
  return { kind: 'dense', rows: values.length / width, width, values: floats } as const;
}

function checkLength(
  name: string,
  values: { readonly length: number } | undefined,
  expected: number,
  of: string,
): void {
  if (!values || values.length === expected) return;
  throw badInput(`\`${name}\` has ${values.length} rows for ${expected} ${of}. Give one for each.`);
}
