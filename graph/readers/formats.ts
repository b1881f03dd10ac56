/** Recognises a graph file and hands it to its reader, which is loaded only then. */
import type { GraphFormat } from '../dataset-options.js';
import { badInput } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import { type Input, withInput } from '../input/input.js';
import { binaryFormat } from '../input/signatures.js';
import { headText } from '../input/text.js';
import { readEdgeList } from './edge-list.js';
import { formatOfName } from './format-names.js';
import type { GraphFile } from './graph-file.js';
import { looksLikeMetis, readMetis } from './metis.js';
import { readPoints } from './points.js';

type Reader = (input: Input, context: ReadContext) => Promise<GraphFile>;

const READERS: Readonly<Record<GraphFormat, () => Promise<Reader>>> = {
  edges: async () => readEdgeList,
  metis: async () => readMetis,
  mtx: async () => (await import('./matrix-market.js')).readMatrixMarket,
  gml: async () => (await import('./gml.js')).readGml,
  graphml: async () => (await import('./graphml.js')).readGraphMl,
  json: async () => (await import('./json.js')).readJson,
  parquet: async () => (await import('./parquet.js')).readParquetEdges,
  npy: async () => (await import('./numpy.js')).readNpyGraph,
  npz: async () => (await import('./numpy.js')).readNpzGraph,
  points: async () => readPoints,
  penman: async () => (await import('../penman/reader.js')).readPenman,
};

/** Openings that nothing else has, so they outrank a file's name. */
const OPENINGS: readonly [RegExp, GraphFormat][] = [
  [/^%+ ?MatrixMarket/i, 'mtx'],
  [/^<(\?xml|!--|!doctype|graphml|gexf|html)/i, 'graphml'],
  [/^\{\s*"[^"]*"\s*:/, 'json'],
  [/^(?:#[^\r\n]*[\r\n]\s*){0,50}\(\s*[^\s(),/]+\s+\/\s/, 'penman'],
  [
    /^(?:(?:#|creator\b|version\b)[^\r\n]*[\r\n]\s*){0,50}(?:creator\s+"[^"]*"\s*)?graph\s*\[/i,
    'gml',
  ],
];

/** Each of these would otherwise pass for an edge list, and give a wrong graph. */
const UNSUPPORTED: readonly [RegExp, string][] = [
  [/^\*vertices[ \t]+\d/im, 'a Pajek network'],
  [/^(strict\s+)?(di)?graph\b[^\r\n,]{0,200}\{/i, 'a Graphviz graph'],
  [/^p (edge|col|sp|max) \d+ \d+/m, 'a DIMACS graph'],
  [/^(\[\s*[[{]|\{\s*\})/, 'JSON without "nodes" and "links"'],
];

export function readGraphFile(path: string, context: ReadContext): Promise<GraphFile> {
  return withInput(path, context, async (input) => {
    const read = await READERS[context.options.inputFormat ?? recognise(input)]();
    return read(input, context);
  });
}

function recognise(input: Input): GraphFormat {
  if (/(^|[\\/])points\.[^\\/]*$/i.test(input.name)) return 'points';

  const text = headText(input);
  const opening = text.trimStart();
  const format =
    binaryFormat(input) ??
    OPENINGS.find(([pattern]) => pattern.test(opening))?.[1] ??
    formatOfName(input.name);
  if (format) return format;

  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(opening))?.[1];
  if (unsupported) {
    throw badInput(
      `${input.name} looks like ${unsupported}. Convert it to an edge list or GraphML.`,
    );
  }
  return looksLikeMetis(text, input.headIsAll && input.head.length <= 1 << 16) ? 'metis' : 'edges';
}
