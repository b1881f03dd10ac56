import type { FileHandle } from 'node:fs/promises';

import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Embeddings } from './embeddings.js';

/** The library holds a row group as JavaScript values while it encodes it. */
const GROUP_VALUES = 1 << 21;

/** `node` as text, and `embedding` as a list of float32. */
const SCHEMA: SchemaElement[] = [
  { name: 'root', num_children: 2 },
  { name: 'node', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' },
  { name: 'embedding', converted_type: 'LIST', repetition_type: 'REQUIRED', num_children: 1 },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  { name: 'element', type: 'FLOAT', repetition_type: 'REQUIRED' },
];

export async function writeParquet(file: FileHandle, { ids, width, blocks }: Embeddings) {
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({
    writer: bytes,
    schema: SCHEMA,
    codec: 'UNCOMPRESSED',
    statistics: false,
  });
  const drain = async (): Promise<void> => {
    await file.writeFile(new Uint8Array(bytes.buffer, 0, bytes.index));
    bytes.index = 0;
  };

  let rows: number[][] = [];
  let written = 0;
  for await (const block of blocks) {
    for (let at = 0; at < block.length; at += width) {
      const row = new Array<number>(width);
      for (let column = 0; column < width; column++) row[column] = block[at + column];
      rows.push(row);
    }
    const isLast = written + rows.length === ids.count;
    if (rows.length === 0 || (rows.length * width < GROUP_VALUES && !isLast)) continue;

    const nodes = rows.map((_, row) => ids.text(written + row));
    await writer.write({
      columnData: [
        { name: 'node', data: nodes, encoding: 'PLAIN' },
        { name: 'embedding', data: rows, encoding: 'PLAIN' },
      ],
      rowGroupSize: rows.length,
    });
    await drain();
    written += rows.length;
    rows = [];
  }

  await writer.finish();
  await drain();
}
