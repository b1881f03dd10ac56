/** Adds up the time spent in each phase, where a phase lasts until the next one begins. */
export class Stopwatch {
  private readonly totals: Record<string, number> = {};
  private phase?: string;
  private since = 0;

  /** With no phase, stops counting. */
  begin(phase?: string): void {
    const now = performance.now();
    if (this.phase !== undefined) {
      this.totals[this.phase] = (this.totals[this.phase] ?? 0) + (now - this.since) / 1000;
    }
    this.phase = phase;
    this.since = now;
  }

  /** The totals so far, the current phase included. */
  get seconds(): Record<string, number> {
    this.begin(this.phase);
    return { ...this.totals };
  }
}
