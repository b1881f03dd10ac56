import type { NodeIds } from '../graph/node-ids.js';
import { writeCsv } from '../graph/writers/csv.js';
import { replaceFile } from '../graph/writers/output-file.js';
import { TextBuffer } from '../graph/writers/text-buffer.js';

export const PARTITION_FORMATS = ['csv', 'metis'] as const;
export type PartitionFormat = (typeof PARTITION_FORMATS)[number];

const NEWLINE = 0x0a;

/** `csv` is `node,part`. `metis` is a bare part on each line, and the default for `NAME.part.K`. */
export function writePartition(
  path: string,
  ids: NodeIds,
  partOf: Int32Array,
  format: PartitionFormat = /\.part\.\d+$/.test(path) ? 'metis' : 'csv',
): Promise<void> {
  if (format === 'csv') {
    return writeCsv(path, [
      { name: 'node', ids },
      { name: 'part', integers: partOf },
    ]);
  }

  return replaceFile(path, async (file) => {
    const out = new TextBuffer(file);
    for (let node = 0; node < partOf.length; node++) {
      out.integer(partOf[node]);
      out.byte(NEWLINE);
      if (out.full) await out.flush();
    }
    await out.flush();
  });
}
