/** Sends staged blobs to a remote coordinator, leaving out those that it already has. */
import { createHash } from 'node:crypto';
import { rename, stat } from 'node:fs/promises';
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
    const path = join(folder, blob);
    const { size } = await stat(path);
    checkUploadSize(limits, size);

    const phase = `uploading ${what}`;
    const onSent = (done: number): void =>
      control.onProgress?.({ phase, done, total: size, unit: 'bytes' });
    return uploadBlob(connection, path, control.signal, onSent);
  };

  return replaceBlobs(inputs, upload);
}

/** The same for blobs that were staged in the store itself: each is renamed to its hash. */
export function adoptInputs(
  connection: Connection,
  folder: string,
  inputs: JobInputs,
  signal: AbortSignal,
): Promise<JobInputs> {
  return replaceBlobs(inputs, async (_what, blob) => {
    const id = await hashOf(join(folder, blob), signal);
    // Asking keeps an earlier copy, and the layouts that were cut from it, from being swept.
    await connection.persist(() => connection.blobs.call('Find', { id }), { signal });
    await rename(join(folder, blob), join(folder, id));
    return id;
  });
}

async function replaceBlobs(
  inputs: JobInputs,
  replace: (what: string, blob: string) => Promise<string>,
): Promise<JobInputs> {
  const dataset = inputs.dataset as Dataset;
  const { features, labels, edgeFeatures, collection } = dataset;
  return {
    dataset: {
      ...dataset,
      graph: await replace('the graph', dataset.graph),
      nodeIds: await replace('ids', dataset.nodeIds),
      features: features && { ...features, blob: await replace('features', features.blob) },
      labels: labels && (await replace('labels', labels)),
      edgeFeatures: edgeFeatures && (await replace('edge features', edgeFeatures)),
      collection: collection && {
        blob: await replace('targets', collection.blob),
        graphIds: await replace('ids', collection.graphIds),
        edgeIds: await replace('ids', collection.edgeIds),
      },
    },
    model: inputs.model && (await replace('the model', inputs.model)),
  };
}

async function hashOf(path: string, signal: AbortSignal | undefined): Promise<string> {
  const hash = createHash('sha256');
  for await (const { data } of fileChunks(path)) {
    signal?.throwIfAborted();
    hash.update(data);
  }
  return hash.digest('hex');
}

async function uploadBlob(
  connection: Connection,
  path: string,
  signal: AbortSignal | undefined,
  onSent: (bytes: number) => void,
): Promise<string> {
  const id = await hashOf(path, signal);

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
