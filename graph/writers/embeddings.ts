/** Rewrites a float32 `.npy` matrix in other formats, a block of rows at a time. */
import type { FileHandle } from 'node:fs/promises';
import { HalographError } from '../errors.js';
import { withInput } from '../input/input.js';
import type { NodeIds } from '../node-ids.js';
import { matrixShape, npyBlocks, readMatrixHeader } from '../numpy/npy-matrix.js';
import { csvCell, idWriter } from './csv.js';
import { replaceFile } from './output-file.js';
import { TextBuffer } from './text-buffer.js';

/** The formats that embeddings can be converted to, and the name of the file for each. */
export const EMBEDDING_FORMATS = {
  csv: 'embeddings.csv',
  parquet: 'embeddings.parquet',
  word2vec: 'embeddings.txt',
} as const;
export type EmbeddingFormat = keyof typeof EMBEDDING_FORMATS;

export interface Embeddings {
  readonly ids: NodeIds;
  readonly width: number;
  /** Whole rows, in node order. */
  readonly blocks: AsyncIterable<Float32Array>;
}

const NEWLINE = 0x0a;

export function convertEmbeddings(
  npyPath: string,
  ids: NodeIds,
  format: EmbeddingFormat,
  outPath: string,
): Promise<void> {
  return withInput(npyPath, {}, (input) => {
    const header = readMatrixHeader(input);
    const { rows, width } = matrixShape(npyPath, header);
    if (rows !== ids.count || header.columnMajor) {
      throw new HalographError('failed', `${npyPath} does not hold a row for each node.`);
    }

    async function* blocks(): AsyncGenerator<Float32Array> {
      for await (const block of npyBlocks(input, header, width)) {
        yield new Float32Array(block.numbers());
      }
    }
    return replaceFile(outPath, (file) => WRITERS[format](file, { ids, width, blocks: blocks() }));
  });
}

const WRITERS: Record<EmbeddingFormat, (file: FileHandle, from: Embeddings) => Promise<void>> = {
  csv(file, embeddings) {
    const names = Array.from({ length: embeddings.width }, (_, column) => `e${column}`);
    return writeText(file, embeddings, `node,${names.join(',')}`, ',', csvCell);
  },

  /** The format has no quoting, so white space in an id is percent-encoded. */
  word2vec(file, embeddings) {
    const header = `${embeddings.ids.count} ${embeddings.width}`;
    return writeText(file, embeddings, header, ' ', (id) => id.replace(/\s/g, encodeURIComponent));
  },

  async parquet(file, embeddings) {
    const { writeParquet } = await import('./parquet.js');
    await writeParquet(file, embeddings);
  },
};

async function writeText(
  file: FileHandle,
  { ids, width, blocks }: Embeddings,
  header: string,
  delimiter: string,
  formatId: (id: string) => string,
): Promise<void> {
  const out = new TextBuffer(file);
  const writeId = idWriter(ids, formatId);
  const delimiterByte = delimiter.charCodeAt(0);
  let node = 0;

  const writeRows = (block: Float32Array): void => {
    for (let at = 0; at < block.length; ) {
      writeId(out, node++);
      for (let column = 0; column < width; column++) {
        out.byte(delimiterByte);
        out.float(block[at++]);
      }
      out.byte(NEWLINE);
    }
  };

  out.text(`${header}\n`);
  for await (const block of blocks) {
    writeRows(block);
    await out.flush();
  }
}
