/** Sends staged blobs to a remote coordinator, leaving out those that it already has. */
import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { checkShape, checkUploadSize } from '../../coordinator/jobs/limits.js';
import { fileChunks } from '../../gpu-worker/rpc/file-stream.js';
import { readGraphShape } from '../../gpu-worker/storage/graph-file.js';
import type { Draft } from '../../proto/codec.js';
import type { Dataset, Limits, UploadBlobRequest } from '../../proto/generated/v1.js';
import type { JobInputs } from '../backend.js';
import type { Connection } from '../connection.js';
import type { Control } from '../request.js';

/** @returns the same inputs, with each blob's hash as its id */
export async function uploadInputs(
  connection: Connection,
  folder: string,
  inputs: JobInputs,
  control: Control,
): Promise<JobInputs> {
  const dataset = inputs.dataset as Dataset;
  const { features } = dataset;

  const description = await connection.persist(
    () => connection.cluster.call('Describe', {}),
    control,
  );
  const limits = description.limits as Limits;
  checkShape(limits, readGraphShape(join(folder, dataset.graph)), features?.width ?? 0);

  const upload = async (what: string, blob: string): Promise<string> => {
    if (!blob) return '';
    const path = join(folder, blob);
    const { size } = await stat(path);
    checkUploadSize(limits, size);

    const phase = `uploading ${what}`;
    const onSent = (done: number): void =>
      control.onProgress?.({ phase, done, total: size, unit: 'bytes' });
    return uploadBlob(connection, path, control.signal, onSent);
  };

  return {
    dataset: {
      ...dataset,
      graph: await upload('the graph', dataset.graph),
      nodeIds: await upload('ids', dataset.nodeIds),
      features: features && { ...features, blob: await upload('features', features.blob) },
      labels: await upload('labels', dataset.labels),
    },
    model: await upload('the model', inputs.model),
  };
}

async function uploadBlob(
  connection: Connection,
  path: string,
  signal: AbortSignal | undefined,
  onSent: (bytes: number) => void,
): Promise<string> {
  const hash = createHash('sha256');
  for await (const { data } of fileChunks(path)) {
    signal?.throwIfAborted();
    hash.update(data);
  }
  const id = hash.digest('hex');

  async function* requests(): AsyncGenerator<Draft<UploadBlobRequest>> {
    let sent = 0;
    for await (const chunk of fileChunks(path)) {
      yield { id: sent === 0 ? id : '', chunk };
      sent += chunk.data.length;
      onSent(sent);
    }
  }

  const sendIfMissing = async (heard: () => void): Promise<void> => {
    const { found } = await connection.blobs.call('Find', { id });
    heard();
    if (!found) await connection.blobs.write('Upload', requests(), signal);
  };
  await connection.persist(sendIfMissing, { signal });
  return id;
}
