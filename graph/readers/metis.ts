/**
 * METIS graphs: a header `nodes edges [flags [weights per node]]`, then a line of neighbours for
 * each node from 1. The three digits of the flags announce node sizes, node weights, edge weights.
 */
import { buildGraph } from '../build.js';
import { badInput, quote } from '../errors.js';
import { GrowingArray } from '../growing-array.js';
import { plainInteger } from '../ids/collector.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { lineChunks } from '../input/text.js';
import { search } from '../node-ids.js';
import { deriveKey } from '../random.js';
import { parseNumberAt } from '../tables/numbers.js';
import { RowScanner, SPACE } from '../tables/row-scanner.js';
import { badWeight, isWeight } from './edge-weights.js';
import { EdgeRows, type GraphFile } from './graph-file.js';

interface Header {
  readonly nodes: number;
  readonly edges: number;
  /** Cells at the start of each line: a size, which is skipped, and then the node's weights. */
  readonly sizes: number;
  readonly nodeWeights: number;
  /** Cells for each neighbour: 2 with edge weights. */
  readonly stride: number;
}

const HEADER = /^\d+ \d+( [01]{1,3}( \d+)?)?$/;

export async function readMetis(input: Input, context: ReadContext): Promise<GraphFile> {
  const scanner = new RowScanner(input.name, SPACE);
  const edges = new EdgeRows();
  const nodeWeights = new GrowingArray(Float32Array);
  const keepWeights = context.options.weights !== false;
  let header: Header | undefined;
  let node = 0;

  for await (const chunk of lineChunks(input, context)) {
    scanner.load(chunk);
    while (scanner.next()) {
      if (scanner.marked) continue;

      if (header && node < header.nodes) {
        readNodeWeights(scanner, header, nodeWeights);
        readNeighbours(scanner, header, ++node, edges, keepWeights);
      } else if (scanner.count > 0) {
        if (header) throw notMetis(`${scanner.place}: the header declares only ${node} nodes`);
        header = readHeader(scanner);
      }
    }
  }
  scanner.finish();

  if (!header) throw notMetis(`${input.name} has no header line`);
  checkComplete(input.name, header, node, edges);

  const { nodes: rows, nodeWeights: width } = header;
  return {
    format: 'METIS',
    edges,
    directed: false,
    numbered: { first: 1, count: rows },
    nodeWeights: width > 0 ? { kind: 'dense', rows, width, values: nodeWeights.view() } : undefined,
  };
}

/** Whether the start of a file is METIS, and not an edge list with rows of equal length. */
export function looksLikeMetis(text: string, isWhole: boolean): boolean {
  const lines = text.split(/\r\n|[\r\n]/).filter((line) => !line.startsWith('%'));
  const [first = [], ...rows] = lines.slice(0, -1).map((line) => line.match(/\S+/g) ?? []);
  if (isWhole && lines.at(-1)) rows.push(lines.at(-1)?.match(/\S+/g) ?? []);

  const header = parseHeader(first);
  const filled = rows.filter((row) => row.length > 0);
  if (!header || !filled.every((row) => row.every((cell) => /^\d+$/.test(cell)))) return false;

  const unlikeHeader = filled.filter((row) => row.length !== first.length).length;
  if (!isWhole) return filled.length <= header.nodes && 4 * unlikeHeader > filled.length;

  const cells = filled.reduce((sum, row) => sum + row.length, 0);
  const leading = header.nodes * (header.sizes + header.nodeWeights);
  const fits = filled.length <= header.nodes && header.nodes <= rows.length;
  return unlikeHeader > 0 && fits && cells === leading + 2 * header.edges * header.stride;
}

function notMetis(problem: string): Error {
  return badInput(`${problem}. Fix the file, or if it is an edge list use --input-format edges.`);
}

function parseHeader(cells: readonly string[]): Header | undefined {
  if (!HEADER.test(cells.join(' '))) return undefined;

  const [nodes, edges, , constraints] = cells.map(Number);
  const [sizes, weighted, edgeWeights] = [...(cells[2] ?? '').padStart(3, '0')].map(Number);
  const nodeWeights = weighted ? constraints || 1 : 0;
  return { nodes, edges, sizes, nodeWeights, stride: 1 + edgeWeights };
}

function readHeader(scanner: RowScanner): Header {
  const cells = Array.from({ length: Math.min(scanner.count, 5) }, (_, i) => scanner.text(i));
  const header = parseHeader(cells);
  if (header) return header;

  const found = quote(cells.join(' '));
  throw notMetis(`${scanner.place}: ${found} is not a METIS header, "nodes edges [flags]"`);
}

function readNodeWeights(scanner: RowScanner, header: Header, into: GrowingArray<Float32Array>) {
  const leading = header.sizes + header.nodeWeights;
  if (scanner.count < leading || (scanner.count - leading) % header.stride !== 0) {
    throw notMetis(`${scanner.place}: the line lacks a weight that the header's flags announce`);
  }

  for (let cell = header.sizes; cell < leading; cell++) {
    const weight = parseNumberAt(scanner.bytes, scanner.starts[cell], scanner.ends[cell], '.');
    if (!isWeight(weight)) {
      throw notMetis(`${scanner.place}: ${quote(scanner.text(cell))} is not a node weight`);
    }
    into.push(weight);
  }
}

function readNeighbours(
  scanner: RowScanner,
  { nodes, sizes, nodeWeights, stride }: Header,
  node: number,
  edges: EdgeRows,
  keepWeights: boolean,
): void {
  const { bytes, starts, ends, count } = scanner;

  for (let cell = sizes + nodeWeights; cell < count; cell += stride) {
    const neighbour = plainInteger(bytes, starts[cell], ends[cell]);
    if (neighbour < 1 || neighbour > nodes) {
      const found = quote(scanner.text(cell));
      throw notMetis(`${scanner.place}: neighbour ${found} is not a node from 1 to ${nodes}`);
    }

    let weight: number | undefined;
    if (stride === 2 && keepWeights) {
      weight = parseNumberAt(bytes, starts[cell + 1], ends[cell + 1], '.');
      if (!isWeight(weight)) throw badWeight(scanner.place, scanner.text(cell + 1), weight);
    }
    edges.add(node, neighbour, weight);
  }
}

function checkComplete(file: string, header: Header, lines: number, edges: EdgeRows): void {
  if (lines < header.nodes) {
    throw notMetis(`${file} is truncated: it has lines for ${lines} of ${header.nodes} nodes`);
  }

  // The hashes of an edge's two listings cancel, so anything left means that one is missing.
  const [sources, targets] = [edges.sources.view(), edges.targets.view()];
  let unmatched = 0;
  let loops = 0;
  for (let i = 0; i < sources.length; i++) {
    unmatched =
      (unmatched + deriveKey(sources[i], targets[i]) - deriveKey(targets[i], sources[i])) | 0;
    if (sources[i] === targets[i]) loops++;
  }
  if (unmatched !== 0) throw oneSidedEdge(file, lines, sources, targets);

  const declared = 2 * header.edges;
  if (![sources.length, sources.length + loops, sources.length - loops].includes(declared)) {
    throw notMetis(`${file} declares ${header.edges} edges but lists ${sources.length / 2}`);
  }
}

function oneSidedEdge(file: string, count: number, sources: Int32Array, targets: Int32Array) {
  const graph = buildGraph({ nodes: count + 1, sources, targets }, { directed: true });
  const row = (node: number) =>
    graph.targets.subarray(graph.offsets[node], graph.offsets[node + 1]);

  const edge = sources.findIndex((source, i) => search(row(targets[i]), source) < 0);
  if (edge < 0) return notMetis(`${file} lists an edge more often from one end than the other`);

  const [source, target] = [sources[edge], targets[edge]];
  return notMetis(`${file}: node ${source} lists ${target}, but ${target} does not list ${source}`);
}
