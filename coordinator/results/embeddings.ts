import { renameSync, statSync } from 'node:fs';
import { denseOffset } from '../../gpu-worker/storage/feature-file.js';
import * as io from '../../gpu-worker/storage/file-io.js';
import { npyHeader } from '../../graph/writers/npy.js';

/** An `.npy` file of one part's rows, by ascending node. */
export interface EmbeddingPart {
  readonly path: string;
  readonly rows: number;
}

/** Interleaves the parts into node order by streaming. A single part is simply moved. */
export function mergeEmbeddings(
  path: string,
  parts: readonly EmbeddingPart[],
  partOf: Int32Array,
  width: number,
): void {
  const rowBytes = 4 * width;
  for (const [part, { path: source, rows }] of parts.entries()) {
    if (statSync(source).size !== denseOffset(rows, width) + rows * rowBytes) {
      throw new Error(`The embeddings of part ${part} are not ${rows} rows of width ${width}.`);
    }
  }
  if (parts.length === 1) {
    renameSync(parts[0].path, path);
    return;
  }

  const header = npyHeader([partOf.length, width]);
  const merge = (target: number, sources: number[]): void => {
    const readers = parts.map(
      ({ rows }, part) =>
        new io.BlockReader(sources[part], denseOffset(rows, width), rows * rowBytes),
    );
    const writer = new io.BlockWriter(target, header.length);

    io.writeAt(target, header, 0);
    io.forEachRun(partOf, (part, first, end) =>
      readers[part].copyTo(writer, (end - first) * rowBytes),
    );
    writer.flush();
  };

  const paths = parts.map((part) => part.path);
  io.withFile(path, 'w', (target) => io.withFiles(paths, 'r', (sources) => merge(target, sources)));
}
