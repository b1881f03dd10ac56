import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { ResultRow } from '../../client-sdk/index.js';
import { accessOf, addAccessFlags } from '../kafka-flags.js';
import { openProgress } from '../progress.js';
import { interruptible } from '../signals.js';

interface ConsumeFlags {
  readonly topic: string;
  readonly job?: string;
  readonly final?: boolean;
}

const NEWLINE = Buffer.from('\n');

export function addConsume(program: Command): void {
  const command = program
    .command('consume')
    .description("Print a job's rows from Kafka as JSON lines, until the job is complete")
    .requiredOption('--topic <NAME>', 'The topic that the job publishes to')
    .option('--job <ID>', 'The job (default: the latest on the topic)')
    .option('--final', 'Leave out the snapshots of training');
  addAccessFlags(command, 'The brokers, as HOST:PORT with commas').action(consumeCommand);
}

async function consumeCommand(flags: ConsumeFlags): Promise<void> {
  const { consume } = await import('../../client-sdk/kafka/consume.js');
  const { topic, job, final } = flags;
  const access = await accessOf(flags);
  const progress = openProgress();

  await interruptible(async (signal) => {
    const rows = consume({
      ...access,
      topic,
      job,
      signal,
      // A bar would be drawn among the rows.
      onProgress: (each) => (each.detail ? progress.show(each) : progress.close()),
    });
    await pipeline(jsonLines(rows, final), process.stdout, { end: false, signal })
      .catch((error) => {
        if (error.code !== 'EPIPE') throw error;
      })
      .finally(progress.close);
  });
}

async function* jsonLines(
  rows: AsyncIterable<ResultRow>,
  finalOnly = false,
): AsyncGenerator<Buffer> {
  const { rowEncoder } = await import('../../gpu-worker/rows/codec.js');
  let encoder: { version: number; encode: (row: ResultRow) => Buffer } | undefined;

  for await (const row of rows) {
    if (finalOnly && !row.final) continue;
    if (encoder?.version !== row.version) {
      encoder = { version: row.version, encode: rowEncoder('json', row) };
    }
    yield Buffer.concat([encoder.encode(row), NEWLINE]);
  }
}
