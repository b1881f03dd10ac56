import {
  type AsyncBuffer,
  type Compressors,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { badInput, HalographError, quote } from '../errors.js';
import { checkCancelled, type ReadContext } from '../input/context.js';
import { type Input, readAll } from '../input/input.js';
import { checkExpansion } from '../input/limits.js';

const SAMPLE_ROWS = 200;
const SAVE_PLAINLY = 'If it is genuine, save it again as CSV or .npy';

/** A table that is read one row group at a time, and only in the columns that are needed. */
export class ParquetFile {
  readonly hasHeader = true;
  readonly names: string[];
  /** The first rows, as text. */
  sample: string[][] = [];

  private constructor(
    readonly file: string,
    private readonly bytes: AsyncBuffer,
    private readonly metadata: FileMetaData,
    private readonly context: ReadContext,
  ) {
    this.names = parquetSchema(metadata).children.map(({ element }) => element.name);
  }

  static async open(input: Input, context: ReadContext): Promise<ParquetFile> {
    const content = await readAll(input);
    const bytes = {
      byteLength: content.length,
      slice: (start: number, end?: number) => new Uint8Array(content.subarray(start, end)).buffer,
    };

    const table = await explained(input.name, async () => {
      const metadata = await parquetMetadataAsync(bytes);
      checkSizes(input.name, metadata, content.length);
      return new ParquetFile(input.name, bytes, metadata, context);
    });

    const rows = Math.min(SAMPLE_ROWS, Number(table.metadata.num_rows));
    if (!(rows > 0)) throw badInput(`${input.name} has no rows. Check how it was made.`);

    const columns = await table.read([...table.names.keys()], 0, rows);
    table.sample = Array.from({ length: rows }, (_, row) =>
      columns.map((cells) => textOf(cells[row])),
    );
    return table;
  }

  /** Calls `take` for each row group, with the cells of the columns at these positions. */
  async groups(positions: number[], take: (columns: unknown[][], firstRow: number) => void) {
    let start = 0;
    for (const group of this.metadata.row_groups) {
      const end = start + Number(group.num_rows);
      if (end > start) take(await this.read(positions, start, end), start);
      start = end;

      // Decoding never waits for the disk, so nothing else would let the event loop turn.
      await new Promise(setImmediate);
      checkCancelled(this.context);
    }
  }

  private read(positions: number[], rowStart: number, rowEnd: number): Promise<unknown[][]> {
    const { file, bytes, metadata } = this;
    const names = positions.map((position) => this.names[position]);
    const cells = new Map(names.map((name) => [name, [] as unknown[]]));

    return explained(file, async () => {
      await parquetRead({
        file: bytes,
        metadata,
        columns: [...cells.keys()],
        rowStart,
        rowEnd,
        compressors: guardedCompressors(file),
        onChunk({ columnName, columnData, rowStart: first }) {
          const column = cells.get(columnName) ?? [];
          const end = Math.min(rowEnd, first + columnData.length);
          for (let row = Math.max(rowStart, first); row < end; row++) {
            column[row - rowStart] = columnData[row - first];
          }
        },
      });

      const columns = names.map((name) => cells.get(name) ?? []);
      if (columns.some(({ length }) => length !== rowEnd - rowStart))
        throw new Error('rows are missing');
      return columns;
    });
  }
}

/** A null is empty. A list or a structure has no useful text, and stands as `[]`. */
export function textOf(cell: unknown): string {
  if (cell === null || cell === undefined) return '';
  if (cell instanceof Date) return cell.toJSON() ?? '';
  return typeof cell === 'object' ? '[]' : String(cell);
}

/** Run-length encoding can make a few bytes stand for billions of values, even without a codec. */
function checkSizes(file: string, { row_groups: groups }: FileMetaData, fileBytes: number): void {
  let values = 0;
  let unpacked = 0;
  for (const { columns, num_rows: rows } of groups) {
    for (const { meta_data: chunk } of columns) {
      values += Math.max(Number(rows), Number(chunk?.num_values ?? 0));
      unpacked += Number(chunk?.total_uncompressed_size ?? 0);
    }
  }
  checkExpansion(file, fileBytes, unpacked, SAVE_PLAINLY);
  checkExpansion(file, 4 * fileBytes, 4 * values, SAVE_PLAINLY);
}

/** Each page states its own size, which need not agree with the footer. */
function guardedCompressors(file: string): Compressors {
  const guarded = Object.entries(compressors).map(([codec, decompress]) => [
    codec,
    (packed: Uint8Array, length: number) => {
      checkExpansion(file, packed.length, length, SAVE_PLAINLY);
      return decompress(packed, length);
    },
  ]);
  return Object.fromEntries(guarded);
}

async function explained<T>(file: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof HalographError) throw error;
    const cause = quote(error instanceof Error ? error.message : String(error));
    throw badInput(
      `${file} is truncated or damaged Parquet (${cause}). Save or copy it again.`,
      error,
    );
  }
}
