/** Progress on standard error: a bar on a terminal, and plain lines anywhere else. */
import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import type { Progress } from '../client-sdk/job.js';
import { formatBytes, formatCount, formatNumber, printable } from './output.js';

/** A log gets a line for each phase, and then one this often. */
const LINE_INTERVAL_MS = 5000;
/** Most waits for a worker are over before anyone could read about them. */
const PATIENCE_MS = 1500;

export interface ProgressView {
  show(progress: Progress): void;
  close(): void;
}

export function openProgress(): ProgressView {
  const view = process.stderr.isTTY && process.env.TERM !== 'dumb' ? barView() : lineView();
  let waiting: NodeJS.Timeout | undefined;

  return {
    show(progress) {
      clearTimeout(waiting);
      if (progress.phase !== 'waiting') view.show(progress);
      else waiting = setTimeout(() => view.show(progress), PATIENCE_MS);
    },
    close() {
      clearTimeout(waiting);
      view.close();
    },
  };
}

function amountOf({ done, total, unit, metrics = {} }: Progress): string {
  const format = unit === 'bytes' ? formatBytes : formatCount;
  const values = Object.entries(metrics).map(([name, value]) => `${name} ${formatNumber(value)}`);
  return [...(total > 0 ? [`${format(done)} of ${format(total)}`] : []), ...values].join(', ');
}

export function lineOf(progress: Progress): string {
  return progress.detail ?? [progress.phase, amountOf(progress)].filter(Boolean).join(': ');
}

function writeLine(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

function lineView(): ProgressView {
  let last = { phase: '', line: '', at: 0 };
  return {
    show(progress) {
      const { phase, done, total, detail } = progress;
      const line = lineOf(progress);
      const at = performance.now();
      const isNews = phase !== last.phase || detail !== undefined || done === total;
      if (line === last.line || (!isNews && at - last.at < LINE_INTERVAL_MS)) return;

      last = { phase, line, at };
      writeLine(line);
    },
    close() {},
  };
}

function barView(): ProgressView {
  const library: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress');
  let bar: SingleBar | undefined;
  let shown = '';

  const close = (): void => {
    bar?.stop();
    bar = undefined;
  };
  const open = ({ total }: Progress, payload: object): SingleBar => {
    const format = total > 0 ? '{bar} {phase}  {amount}' : '{phase}…';
    const options = { format, barsize: 24, clearOnComplete: true, linewrap: true };
    const created = new library.SingleBar(options, library.Presets.shades_classic);
    created.start(total || 1, 0, payload);
    return created;
  };

  return {
    show(progress) {
      const { phase, done, detail } = progress;
      const isRepeat = (detail ?? phase) === shown;
      shown = detail ?? phase;
      if (!isRepeat) close();

      if (detail === undefined) {
        const payload = { phase: printable(phase), amount: printable(amountOf(progress)) };
        bar ??= open(progress, payload);
        bar.update(done, payload);
      } else if (!isRepeat) {
        writeLine(detail);
      }
    },
    close,
  };
}
