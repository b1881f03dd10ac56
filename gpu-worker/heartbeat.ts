const BEATS_PER_TIMEOUT = 10;

/**
 * Beats ten times per timeout, and reports a peer that has been silent for ten beats. Counting
 * beats rather than reading the clock means that a laptop waking from sleep loses no worker.
 */
export class Heartbeat {
  private readonly timer: NodeJS.Timeout;
  private silentBeats = 0;

  constructor(timeoutSeconds: number, events: { onBeat(): void; onSilence(): void }) {
    const beat = (): void => {
      if (++this.silentBeats > BEATS_PER_TIMEOUT) events.onSilence();
      else events.onBeat();
    };
    this.timer = setInterval(beat, (1000 * timeoutSeconds) / BEATS_PER_TIMEOUT);
  }

  heard(): void {
    this.silentBeats = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
