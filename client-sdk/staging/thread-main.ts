/** The reading thread: the user's files in, blobs out. */
import { parentPort, workerData } from 'node:worker_threads';
import { toFailure } from '../../gpu-worker/failure.js';
import { loadDataset } from '../../graph/dataset.js';
import type { ReadingMessage, ReadingRequest } from './read-files.js';
import { stageDataset } from './stage.js';

const tell = (message: ReadingMessage): void => parentPort?.postMessage(message);
const { input, wanted, folder } = workerData as ReadingRequest;

try {
  const dataset = await loadDataset(input, {
    ...wanted,
    onProgress: (progress) => tell({ progress }),
  });
  tell({ dataset: stageDataset(folder, dataset, input) });
} catch (error) {
  tell({ failure: toFailure(error) });
}
