import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { beginUpload } from '../../gpu-worker/rpc/file-stream.js';
import { type Handlers, streamIn, unary } from '../../gpu-worker/rpc/handlers.js';
import { writeAtomically } from '../../gpu-worker/storage/atomic-file.js';
import { badInput } from '../../graph/errors.js';
import type { BlobsRpc } from '../../proto/generated/v1.js';
import { checkUploadSize } from '../jobs/limits.js';
import type { CoordinatorParts } from './parts.js';

export function blobHandlers({ store, retention, limits }: CoordinatorParts): Handlers<BlobsRpc> {
  return {
    Find: unary(({ id }) => {
      const found = existsSync(store.blobPath(id));
      if (found) retention.claim(id);
      return { found };
    }),

    Upload: streamIn(async (requests) => {
      const { first, totalBytes, bytes } = await beginUpload(requests);
      const path = store.blobPath(first.id);
      checkUploadSize(limits, totalBytes);

      await retention.admit(totalBytes, async () => {
        await writeAtomically(path, verified(bytes, first.id), store);
        retention.claim(first.id);
      });
      return {};
    }),
  };
}

/** Throws at the end unless the bytes hash to `id`, so that no client can plant another's blob. */
async function* verified(bytes: AsyncIterable<Uint8Array>, id: string): AsyncGenerator<Uint8Array> {
  const hash = createHash('sha256');
  for await (const data of bytes) {
    hash.update(data);
    yield data;
  }

  if (hash.digest('hex') !== id) {
    throw badInput('An upload does not match its SHA-256. If the file changed, submit it again.');
  }
}
