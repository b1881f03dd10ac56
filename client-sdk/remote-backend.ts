import { setMaxListeners } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileBytes } from '../gpu-worker/rpc/file-stream.js';
import { HalographError } from '../graph/errors.js';
import type { Backend, JobInputs } from './backend.js';
import { Connection } from './connection.js';
import type { ConnectOptions } from './remote.js';
import type { Control } from './request.js';
import { uploadInputs } from './staging/upload.js';

/** Long enough for a coordinator that was started a moment ago, and short for a wrong address. */
const FIRST_CONTACT_SECONDS = 5;

/** A cluster that is reached only through gRPC. */
export class RemoteBackend implements Backend {
  readonly workers = 0;
  private readonly closing = new AbortController();
  readonly gone: AbortSignal = this.closing.signal;

  private constructor(private readonly line: Connection) {
    setMaxListeners(0, this.gone);
  }

  static async open(address: string, options: ConnectOptions): Promise<RemoteBackend> {
    const { token = process.env.HALOGRAPH_TOKEN, reconnectSeconds = 120, signal } = options;
    const line = new Connection(address, { ...options, token }, reconnectSeconds);
    try {
      const greet = (): Promise<unknown> =>
        line.cluster.call('Describe', {}, FIRST_CONTACT_SECONDS);
      await line.persist(greet, { signal, patienceSeconds: FIRST_CONTACT_SECONDS });
    } catch (error) {
      line.close();
      throw error;
    }
    return new RemoteBackend(line);
  }

  async connection(): Promise<Connection> {
    return this.line;
  }

  async store(stage: (folder: string) => Promise<JobInputs>, control: Control): Promise<JobInputs> {
    const folder = await mkdtemp(join(tmpdir(), 'halograph-upload-'));
    try {
      return await uploadInputs(this.line, folder, await stage(folder), control);
    } finally {
      await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  fetchResult(jobId: string, name: string, path: string, signal: AbortSignal): Promise<void> {
    const download = (): Promise<void> =>
      writeFile(path, fileBytes(this.line.jobs.read('ReadResult', { jobId, name }, signal)));
    return this.line.persist(download, { signal });
  }

  async close(): Promise<void> {
    this.closing.abort(new HalographError('cancelled', 'The connection has been closed.'));
    this.line.close();
  }
}
