import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cancellable } from '../cancellation.js';
import { type Cluster, ClusterClient } from '../cluster.js';
import { removeWorkFolder } from '../results/work-folder.js';
import { EmbeddedBackend } from './backend.js';

export interface StartOptions {
  /** How many worker processes to start. One by default. */
  readonly workers?: number;
  /** For each worker. By default they share this machine's evenly. */
  readonly threads?: number;
  readonly device?: 'auto' | 'cpu' | 'gpu' | 'tensorflow';
}

/** Starts a coordinator and workers on loopback. They end with `close`, or with this process. */
export function startCluster(options: StartOptions = {}): Promise<Cluster> {
  return cancellable(undefined, async () => {
    const path = mkdtempSync(join(tmpdir(), 'halograph-cluster-'));
    const place = { path, firstCreated: path };
    const cleanUp = (): void => removeWorkFolder(place);

    let backend: EmbeddedBackend | undefined;
    try {
      backend = new EmbeddedBackend(options, { place, cleanUp });
      await backend.ready;
      return new ClusterClient(backend);
    } catch (error) {
      await (backend ? backend.close() : cleanUp());
      throw error;
    }
  });
}
