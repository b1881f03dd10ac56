import { rm } from 'node:fs/promises';

/** Sends checkpoints in the background, one at a time, skipping any that a newer one overtakes. */
export class CheckpointSender {
  private newest?: string;
  private queue = Promise.resolve();

  constructor(
    private readonly send: (path: string) => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Takes over the file, and removes it in time. */
  add(path: string): void {
    this.newest = path;
    this.queue = this.queue
      .then(async () => {
        if (this.newest === path) await this.send(path);
        await rm(path, { force: true });
      })
      .catch(this.onError);
  }
}
