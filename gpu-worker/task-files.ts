import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import type { Assignment, WorkersRpc } from '../proto/generated/v1.js';
import type { Stub } from './rpc/channel.js';
import { type ByteRange, fileBytes, fileChunks } from './rpc/file-stream.js';
import { pathBelow } from './storage/keys.js';
import type { PartPaths } from './storage/part-file.js';

export interface Folders {
  /** The coordinator's store, if this worker can reach it. */
  readonly store?: string;
  /** A folder for this task alone. */
  readonly scratch: string;
}

/** A task's files on this machine: the store's own where it is shared, and copies otherwise. */
export class TaskFiles {
  private readonly store?: string;
  readonly scratch: string;

  constructor(
    private readonly assignment: Assignment,
    private readonly coordinator: Stub<WorkersRpc>,
    { store, scratch }: Folders,
    private readonly signal: AbortSignal,
  ) {
    this.store = assignment.inPlace ? store : undefined;
    this.scratch = scratch;
  }

  get outputs(): PartPaths {
    const { part, embeddings } = this.assignment.outputs;
    return { part: this.pathOf('part', part), embeddings: this.pathOf('embeddings', embeddings) };
  }

  /** The path of an input, which is downloaded first unless the store is shared. */
  async fetch(role: string, range?: ByteRange): Promise<string> {
    const { task, inputs } = this.assignment;
    const path = this.pathOf(role, inputs[role]);
    await mkdir(this.scratch, { recursive: true });
    if (this.store) return path;

    const chunks = this.coordinator.read('GetFile', { task, role, ...range }, this.signal);
    await writeFile(path, fileBytes(chunks));
    return path;
  }

  /** Where some bytes of an input are. Only they are downloaded. */
  async fetchRange(
    role: string,
    offset: number,
    length: number,
  ): Promise<{ path: string; offset: number }> {
    const path = await this.fetch(role, { offset, length });
    return { path, offset: this.store ? offset : 0 };
  }

  /** Makes sure that the outputs are in the store. */
  async deliver(): Promise<void> {
    if (this.store) return;
    for (const [role, path] of Object.entries(this.outputs)) {
      if (existsSync(path)) await this.send(role, path);
    }
  }

  async send(role: string, path: string): Promise<void> {
    const file = { task: this.assignment.task, role };
    async function* requests() {
      for await (const chunk of fileChunks(path)) yield { file, chunk };
    }
    await this.coordinator.write('PutFile', requests(), this.signal);
  }

  async discard(): Promise<void> {
    await rm(this.scratch, { recursive: true, force: true });
  }

  private pathOf(role: string, key: string): string {
    return this.store ? pathBelow(this.store, key) : pathBelow(this.scratch, role);
  }
}
