import type { Dataset, DatasetOptions, LoadControl } from '../graph/dataset.js';
import { openProgress } from './progress.js';

/** Reads a dataset in this process, showing progress, for commands that need no cluster. */
export async function readDataset(
  input: DatasetOptions,
  wanted: LoadControl = {},
): Promise<Dataset> {
  const { loadDataset } = await import('../graph/dataset.js');
  const progress = openProgress();

  return loadDataset(input, {
    ...wanted,
    onProgress: (each) => progress.show({ ...each, unit: 'bytes' }),
  }).finally(progress.close);
}
