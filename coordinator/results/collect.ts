/** Merges the workers' parts into result files whose bytes do not show how the graph was split. */
import { mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Json } from '../../engine/task.js';
import { COLUMNS_FILE, writeColumns } from '../../gpu-worker/rows/columns.js';
import { flushToDisk } from '../../gpu-worker/storage/atomic-file.js';
import { readGraph } from '../../gpu-worker/storage/graph-file.js';
import { pathBelow } from '../../gpu-worker/storage/keys.js';
import { readNodeIds } from '../../gpu-worker/storage/node-files.js';
import { type Part, type PartPaths, readPart } from '../../gpu-worker/storage/part-file.js';
import { mirror } from '../../graph/build.js';
import { edgeArcs, type Level } from '../../graph/collections/collection.js';
import { pick } from '../../graph/pick.js';
import type { CsvColumn } from '../../graph/writers/csv.js';
import type { ResultFile } from '../../proto/generated/v1.js';
import { writeEdgeTable } from './edge-table.js';
import { mergeEmbeddings } from './embeddings.js';
import { type Preview, previewOf } from './preview.js';
import { EMBEDDINGS_FILE, PAGE_FILE, REPORT_FILE, ROW_FILES } from './report.js';
import { writeRowTable } from './row-table.js';

export interface CollectRequest {
  /** By rank. */
  readonly parts: readonly PartPaths[];
  /** As in `JobSpec`. */
  readonly rows: string;
  /** Paths in the store. */
  readonly rowIds: string;
  readonly nodeIds: string;
  readonly graph: string;
  /** The path of the job's labels. Empty for none. */
  readonly labels: string;
  readonly folder: string;
  readonly durable: boolean;
}

export interface Collected {
  readonly files: ResultFile[];
  readonly metrics: Readonly<Record<string, Json>>;
  readonly notes: readonly string[];
  readonly preview: Preview;
}

export async function collect(request: CollectRequest): Promise<Collected> {
  const { folder, durable } = request;
  const ids = readNodeIds(request.rowIds);
  const parts = request.parts.map(({ part }) => readPart(part));
  const partOf = ownersOf(parts, ids.count);
  const [{ width, edgeTables = {}, files: extras = {}, metrics = {}, notes = [] }] = parts;

  const names: string[] = [];
  const claim = async (name: string): Promise<string> => {
    if ([REPORT_FILE, PAGE_FILE, ...names].includes(name)) {
      throw new Error(`The method makes a second result file called ${name}.`);
    }
    names.push(name);
    const path = pathBelow(folder, name);
    await mkdir(dirname(path), { recursive: true });
    return path;
  };

  const level = (request.rows || 'node') as Level;
  const keys = [{ name: level, ids }, ...(level === 'edge' ? endsOfEdges(request) : [])];
  const columns = await writeRowTable(await claim(ROW_FILES[level]), keys, ids.count, parts);
  writeColumns(join(folder, COLUMNS_FILE), { ...columns, rows: ids.count, width: width ?? 0 });
  if (durable) await flushToDisk(join(folder, COLUMNS_FILE));
  if (width !== undefined) {
    const sources = request.parts.map(({ embeddings }, rank) => ({
      path: embeddings,
      rows: parts[rank].nodes.length,
    }));
    mergeEmbeddings(await claim(EMBEDDINGS_FILE), sources, partOf, width);
  }
  for (const name of Object.keys(edgeTables)) {
    const tables = parts.flatMap((part) => part.edgeTables?.[name] ?? []);
    await writeEdgeTable(await claim(`${name}.csv`), ids, tables);
  }
  for (const [name, bytes] of Object.entries(extras)) await writeFile(await claim(name), bytes);

  const files: ResultFile[] = [];
  for (const name of names) {
    if (durable) await flushToDisk(join(folder, name));
    files.push({ name, bytes: (await stat(join(folder, name))).size });
  }

  const embeddings = width ? { path: join(folder, EMBEDDINGS_FILE), width } : undefined;
  const preview = previewOf({
    ...columns,
    ids,
    labels: level === 'node' ? request.labels : '',
    embeddings,
  });
  return { files, metrics, notes, preview };
}

function endsOfEdges(request: CollectRequest): CsvColumn[] {
  const [graph, ids] = [mirror(readGraph(request.graph)), readNodeIds(request.nodeIds)];
  const { arcs, sources } = edgeArcs(graph);
  return [
    { name: 'source', ids, nodes: sources },
    { name: 'target', ids, nodes: pick(graph.targets, arcs) },
  ];
}

/** Each node's part. Throws unless the parts hold every node exactly once. */
function ownersOf(parts: readonly Part[], count: number): Int32Array {
  const partOf = new Int32Array(count).fill(-1);
  for (const [part, { nodes }] of parts.entries()) {
    for (let row = 0; row < nodes.length; row++) {
      if (partOf[nodes[row]] !== -1) throw new Error(`Part ${part} holds another part's node.`);
      partOf[nodes[row]] = part;
    }
  }

  if (partOf.includes(-1)) throw new Error("The workers' results leave out a node.");
  return partOf;
}
