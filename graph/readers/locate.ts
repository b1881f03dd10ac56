/** From the path that the user gave to the graph in it, whether a file or a folder. */
import { basename, dirname, join } from 'node:path';
import type { ReadContext } from '../input/context.js';
import { readManifest } from '../manifest.js';
import { chosenEdgeColumns } from './edge-attributes.js';
import { exists, findFile, findGraph, isFolder, namesIn } from './folder.js';
import { readGraphFile } from './formats.js';
import type { GraphFile } from './graph-file.js';

export interface FoundGraph extends GraphFile {
  /** For messages. */
  readonly file: string;
  /** Where features, labels and splits are found by name. */
  readonly folder?: string;
  /** A table of nodes that goes with the graph's file. */
  readonly nodeTable?: string;
}

/** Gephi and Neo4j export a graph as two files that differ in one of these words. */
const NODE_WORDS = ['nodes'];
const EDGE_WORDS = ['edges', 'rels', 'relationships', 'links'];

export async function readGraph(context: ReadContext): Promise<FoundGraph> {
  const path = context.options.graph;
  if (await isFolder(path)) return readFolder(path, context);

  const edges = await companion(path, NODE_WORDS, EDGE_WORDS);
  if (edges) context.notes.push(`${path} lists nodes. Its edges were read from ${edges}.`);

  const graph = await readGraphFile(edges ?? path, context);
  const file = edges ?? (path === '-' ? 'standard input' : path);
  return { ...graph, file, nodeTable: edges && path };
}

async function readFolder(folder: string, context: ReadContext): Promise<FoundGraph> {
  const collection = await readCollection(folder, context);
  if (collection) return { ...collection, file: folder };

  const file = await findGraph(folder);
  const { directed, edgeColumns, edgeCategories } = await readManifest(folder);
  const declared = chosenEdgeColumns(context).length > 0 ? {} : { edgeColumns, edgeCategories };
  const options = { ...context.options, ...declared };
  const graph = await readGraphFile(file, { ...context, options });
  const nodeTable =
    (await findFile(folder, 'nodes')) ?? (await companion(file, EDGE_WORDS, NODE_WORDS));
  return { ...graph, directed: directed ?? graph.directed, file, folder, nodeTable };
}

async function readCollection(folder: string, context: ReadContext) {
  for (const parts of [folder, join(folder, 'raw')]) {
    const names = await namesIn(parts);
    const root = basename(folder) === 'raw' ? dirname(folder) : folder;

    const name = names.map((file) => /^(.+)_A\.txt(\.gz)?$/.exec(file)?.[1]).find(Boolean);
    if (name) return (await import('../collections/tu.js')).readTu(root, parts, name, context);
    if (names.some((file) => file.startsWith('num-node-list.csv'))) {
      return (await import('../collections/ogb.js')).readOgb(root, parts, context);
    }
  }
  return undefined;
}

/** The file beside `path` whose name has one of `others` in place of one of `words`. */
async function companion(path: string, words: string[], others: string[]) {
  const pattern = new RegExp(`(?<=^|[-_. ])(${words.join('|')})(?=\\.)`, 'i');
  const name = basename(path);
  if (!pattern.test(name) || !(await exists(path))) return undefined;

  const wanted = others.map((other) => name.replace(pattern, other).toLowerCase());
  const found = (await namesIn(dirname(path))).find((file) => wanted.includes(file.toLowerCase()));
  return found && join(dirname(path), found);
}
