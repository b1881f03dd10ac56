import { join } from 'node:path';
import type { Report } from '../coordinator/results/report.js';
import type { GraphSource } from './graph-source.js';
import { readModelFolder } from './model-folder.js';
import { type RunOptions, runJob } from './run.js';

/** The method, its options and the seed are the model's own. */
export type PredictOptions = Omit<RunOptions, 'preset' | 'options' | 'seed' | 'from'>;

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
  const { out = DEFAULT_PREDICT_OUT } = options;
  const { files, description } = await readModelFolder(model, out);
  const { method, options: saved, seed } = description;
  return runJob(method, graph, { ...options, out, options: saved, seed }, files);
}
