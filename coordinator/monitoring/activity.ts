/** `activity.json`: what a job has done so far, kept only to be shown. No job fails over it. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../gpu-worker/storage/atomic-file.js';
import type { Progress } from '../../proto/generated/v1.js';
import type { Report } from '../results/report.js';
import { addProgress, type Curve } from './curves.js';

export const ACTIVITY_FILE = 'activity.json';
const VERSION = 1;

export interface ActivityRecord {
  readonly curves: Curve[];
  /** Of the latest attempt, as far as it got. Absent until the graph has been partitioned. */
  readonly report?: Report;
}

/** It is in memory during an attempt, and otherwise on disk alone. */
export class Activity {
  /** Set by the running attempt. */
  describe?: () => Report;

  private readonly path: string;
  private liveCurves?: Curve[];
  private saving = Promise.resolve();

  constructor(jobFolder: string) {
    this.path = join(jobFolder, ACTIVITY_FILE);
  }

  /** Continues the curves of earlier attempts. */
  async open(): Promise<void> {
    this.liveCurves = (await this.read()).curves;
  }

  record(progress: Progress): void {
    if (this.liveCurves) addProgress(this.liveCurves, progress);
  }

  async read(): Promise<ActivityRecord> {
    if (this.liveCurves) return { curves: this.liveCurves, report: this.describe?.() };

    try {
      const { version, curves, report } = JSON.parse(await readFile(this.path, 'utf8'));
      if (version === VERSION && Array.isArray(curves)) return { curves, report };
    } catch {
      // The job has not run, or the file did not survive a crash.
    }
    return { curves: [] };
  }

  save(): Promise<void> {
    const write = async (): Promise<void> => {
      if (!this.liveCurves) return;
      const text = JSON.stringify({ version: VERSION, ...(await this.read()) });
      await writeAtomically(this.path, text, { durable: false });
    };
    this.saving = this.saving.then(write).catch(() => {});
    return this.saving;
  }

  async close(): Promise<void> {
    await this.save();
    this.liveCurves = undefined;
    this.describe = undefined;
  }
}
