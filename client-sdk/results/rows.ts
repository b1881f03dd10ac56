import { decodeRow, type ResultRow } from '../../gpu-worker/rows/codec.js';
import { HalographError } from '../../graph/errors.js';
import type { RowBatch } from '../../proto/generated/v1.js';
import type { Connection } from '../connection.js';

/** A stored result over gRPC. If the coordinator restarts, it carries on from the next row. */
export async function* readRows(
  connection: Connection,
  jobId: string,
  signal: AbortSignal,
): AsyncGenerator<ResultRow, void> {
  let firstIndex = 0;
  let stream: AsyncGenerator<RowBatch> | undefined;
  const nextBatch = (): Promise<IteratorResult<RowBatch>> => {
    stream ??= connection.jobs.read('ReadRows', { jobId, firstIndex }, signal);
    return stream.next().catch((error) => {
      stream = undefined;
      throw error;
    });
  };

  try {
    for (;;) {
      const { done, value } = await connection.persist(nextBatch, { signal });
      if (done) return;

      for (const bytes of value.rows) {
        signal.throwIfAborted();
        const row = decodeRow(bytes);
        if (!row) throw new HalographError('failed', `Row ${firstIndex} arrived damaged.`);
        firstIndex++;
        yield row;
      }
    }
  } finally {
    await stream?.return(undefined);
  }
}
