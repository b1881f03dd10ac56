/** Recognises a graph file and hands it to its reader, which is loaded only then. */
import type { GraphFormat } from '../dataset-options.js';
import type { ReadContext } from '../input/context.js';
import { type Input, withInput } from '../input/input.js';
import { headText } from '../input/text.js';
import { readEdgeList } from './edge-list.js';
import type { GraphFile } from './graph-file.js';
import { looksLikeMetis, readMetis } from './metis.js';

type Reader = (input: Input, context: ReadContext) => Promise<GraphFile>;

const READERS: Readonly<Record<GraphFormat, Reader>> = {
  edges: readEdgeList,
  metis: readMetis,
};

const EXTENSIONS: readonly [RegExp, GraphFormat][] = [
  [/\.(csv|tsv|edges|edgelist|el)$/, 'edges'],
  [/\.(m?graph|metis)$/, 'metis'],
];

export function readGraphFile(path: string, context: ReadContext): Promise<GraphFile> {
  return withInput(path, context, (input) => {
    const format = context.options.inputFormat ?? recognise(input);
    return READERS[format](input, context);
  });
}

/** The format that a file's name suggests. */
export function formatOfName(name: string): GraphFormat | undefined {
  const bare = name.toLowerCase().replace(/\.gz(ip)?$/, '');
  return EXTENSIONS.find(([pattern]) => pattern.test(bare))?.[1];
}

function recognise(input: Input): GraphFormat {
  const isWhole = input.headIsAll && input.head.length <= 1 << 16;
  return formatOfName(input.name) ?? (looksLikeMetis(headText(input), isWhole) ? 'metis' : 'edges');
}
