import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { KafkaAccess } from '../../gpu-worker/kafka/settings.js';
import { cancellable } from '../cancellation.js';
import { type Cluster, ClusterClient } from '../cluster.js';
import { completeAccess } from '../kafka/access.js';
import { removeWorkFolder } from '../results/work-folder.js';
import { EmbeddedBackend } from './backend.js';

export interface StartOptions {
  /** How many worker processes to start. One by default. */
  readonly workers?: number;
  /** For each worker. By default they share this machine's evenly. */
  readonly threads?: number;
  readonly device?: 'auto' | 'cpu' | 'gpu' | 'tensorflow';
  /** The brokers that jobs may publish to, and how to reach them. */
  readonly kafka?: KafkaAccess;
  /** JavaScript files of custom methods, for the cluster's processes to load as they start. */
  readonly methodFiles?: readonly string[];
}

/** Starts a coordinator and workers on loopback. They end with `close`, or with this process. */
export function startCluster(options: StartOptions = {}): Promise<Cluster> {
  return cancellable(undefined, async () => {
    const path = mkdtempSync(join(tmpdir(), 'halograph-cluster-'));
    const place = { path, firstCreated: path };
    const cleanUp = (): void => removeWorkFolder(place);

    let backend: EmbeddedBackend | undefined;
    try {
      backend = new EmbeddedBackend(
        { ...options, kafka: completeAccess(options.kafka) },
        { place, cleanUp },
      );
      await backend.ready;
      return new ClusterClient(backend);
    } catch (error) {
      await (backend ? backend.close() : cleanUp());
      throw error;
    }
  });
}
