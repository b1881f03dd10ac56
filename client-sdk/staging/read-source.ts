import type { Wanted } from '../../graph/node-inputs/node-inputs.js';
import type { Dataset } from '../../proto/generated/v1.js';
import { abandonable } from '../cancellation.js';
import type { Source } from '../graph-source.js';
import type { Control } from '../request.js';
import { readFiles } from './read-files.js';
import { stageDataset } from './stage.js';

/** Turns files, or a graph in memory, into blobs in a folder. */
export async function readSource(
  { input, data }: Source,
  wanted: Wanted,
  folder: string,
  control: Control & { readonly signal: AbortSignal },
): Promise<Dataset> {
  if (!data) return readFiles({ input, wanted, folder }, control);

  // This graph is on the caller's thread, and sending it to another would only copy it.
  const [{ loadDataset }, { readData }] = await Promise.all([
    import('../../graph/dataset.js'),
    import('../../graph/memory/read-data.js'),
  ]);
  const loading = loadDataset(input, { ...wanted, ...control }, (context) =>
    readData(data, context),
  );
  return stageDataset(folder, await abandonable(control.signal, loading), input);
}
