import { join } from 'node:path';
import type { Report, RunOptions } from '../client-sdk/index.js';
import { type JobFlags, jobOptions } from './job-flags.js';
import { columns, formatCount, formatNumber, printJson, printLines } from './output.js';
import { openProgress } from './progress.js';
import { interruptible } from './signals.js';

/** Runs a job with its progress on show, until it ends or is interrupted, and prints its report. */
export async function showJob(
  flags: JobFlags,
  defaultOut: string,
  start: (options: RunOptions) => Promise<Report>,
): Promise<void> {
  const { out = defaultOut } = flags;
  const options = await jobOptions(flags);

  const progress = openProgress();
  const report = await interruptible((signal) =>
    start({ ...options, out, signal, onProgress: progress.show }).finally(progress.close),
  );

  if (flags.json) printJson(report);
  else printLines(summarise(report, out));
}

export function summarise(report: Report, out?: string): string[] {
  const { method, graph, workers, device, metrics, notes, files, published } = report;
  const seconds = Object.values(report.seconds).reduce((sum, each) => sum + each, 0);
  const crew = workers.length === 1 ? '1 worker' : `${workers.length} workers`;

  const size = graph.graphs
    ? `${formatCount(graph.graphs)} graphs`
    : `${formatCount(graph.nodes)} nodes`;

  const figures = Object.entries(metrics).flatMap(([name, value]) => {
    if (typeof value === 'object') return [];
    return [[name, typeof value === 'number' ? formatNumber(value) : String(value)]];
  });

  return [
    `${method} ran on ${size} in ${seconds.toFixed(1)} s, ` + `with ${crew} on ${device}.`,
    ...columns(figures, '  '),
    ...notes.map((note) => `Note: ${note}`),
    ...(published
      ? [
          `Published ${formatCount(published.rows)} rows to ${published.topic} as job ` +
            `${report.job}.`,
        ]
      : []),
    ...(out === undefined ? [] : ['Wrote:', ...files.map((name) => `  ${join(out, name)}`)]),
  ];
}
