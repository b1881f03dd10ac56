import { existsSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Report } from '../coordinator/results/report.js';
import type { Files } from '../engine/task.js';
import { badInput, HalographError } from '../graph/errors.js';
import type { GraphSource } from './graph-source.js';
import { type RunOptions, runJob } from './run.js';

/** The method, its options and the seed are the model's own. */
export type PredictOptions = Omit<RunOptions, 'preset' | 'options' | 'seed'>;

export const DEFAULT_PREDICT_OUT = join('out', 'predict');

/**
 * Applies a saved model to the graph that it was trained on, or to another with the same features.
 * Labels, if there are any, serve only to score it.
 *
 * @param model - a training run's result folder, or the `model` folder inside it
 */
export async function predict(
  model: string,
  graph: GraphSource,
  options: PredictOptions = {},
): Promise<Report> {
  const { decodeModel, DESCRIPTION_FILE, WEIGHTS_FILE } = await import(
    '../engine/training/model-file.js'
  );
  const { out = DEFAULT_PREDICT_OUT } = options;

  const folder = findFolder(model, DESCRIPTION_FILE);
  const files = await readFiles(folder, [DESCRIPTION_FILE, WEIGHTS_FILE]);
  refuseToReplace(folder, out);

  let saved: ReturnType<typeof decodeModel>['description'];
  try {
    saved = decodeModel(files).description;
  } catch (error) {
    throw error instanceof HalographError ? badInput(`${folder}: ${error.message}`) : error;
  }
  return runJob(
    saved.method,
    graph,
    { ...options, out, options: saved.options, seed: saved.seed },
    files,
  );
}

function findFolder(path: string, marker: string): string {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  const candidates = isFile ? [dirname(path)] : [path, join(path, 'model')];
  const folder = candidates.find((each) => existsSync(join(each, marker)));
  if (folder) return folder;

  throw badInput(`${path} has no ${marker}. Name the --out folder of a run that trained a model.`);
}

async function readFiles(folder: string, names: readonly string[]): Promise<Files> {
  const read = (name: string): Promise<Uint8Array> =>
    readFile(join(folder, name)).catch((error) => {
      throw badInput(
        `${join(folder, name)} cannot be read (${error.code}). Copy the model's whole folder.`,
      );
    });
  return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await read(name)])));
}

/** New results replace a folder's earlier ones, and a model is among those. */
function refuseToReplace(modelFolder: string, out: string): void {
  const model = statSync(modelFolder);
  const earlier = statSync(join(out, 'model'), { throwIfNoEntry: false });
  if (earlier?.ino === model.ino && earlier.dev === model.dev) {
    throw badInput(`The results would replace the model in ${modelFolder}. Choose another --out.`);
  }
}
