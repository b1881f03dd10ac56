/** Reads the model that an earlier run saved among its results. */
import { existsSync, statSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Files } from '../engine/task.js';
import type { ModelDescription } from '../engine/training/model-file.js';
import { badInput, HalographError } from '../graph/errors.js';

const modelFile = () => import('../engine/training/model-file.js');

/**
 * @param path - a training run's result folder, or the `model` folder inside it
 * @param out - where the new run's results will go
 */
export async function readModelFolder(
  path: string,
  out: string,
): Promise<{ files: Files; description: ModelDescription }> {
  const { decodeModel, DESCRIPTION_FILE, WEIGHTS_FILE } = await modelFile();
  const folder = findFolder(path, DESCRIPTION_FILE);
  const files = await readFiles(folder, [DESCRIPTION_FILE, WEIGHTS_FILE]);
  refuseToReplace(folder, out);

  try {
    return { files, description: decodeModel(files).description };
  } catch (error) {
    throw error instanceof HalographError ? badInput(`${folder}: ${error.message}`) : error;
  }
}

export async function readStartingWeights(
  path: string,
  method: string,
  out: string,
): Promise<Files> {
  const { WEIGHTS_FILE } = await modelFile();
  const { files, description } = await readModelFolder(path, out);
  // A pretrained encoder can serve any method, as an encoding.
  if ([method, 'gfse'].includes(description.method)) return { [WEIGHTS_FILE]: files[WEIGHTS_FILE] };

  throw badInput(`${path} holds a model of another method. Give --from a run of ${method}.`);
}

/** A Hugging Face model folder's files, under the names by which a job knows them. */
export async function readDecoderFolder(folder: string, method: string): Promise<Files> {
  if (method !== 'saft') throw badInput(`${method} uses no language model. Leave out --decoder.`);

  const names = await readdir(folder).catch((): string[] => []);
  const weights = names.filter((name) => name.endsWith('.safetensors')).sort();
  if (weights.length === 0) {
    throw badInput(
      `${folder} has no .safetensors file. Give --decoder a folder that save_pretrained wrote.`,
    );
  }

  const optional = names.filter((name) => name === 'tokenizer_config.json');
  const files = await readFiles(folder, ['config.json', 'tokenizer.json', ...optional, ...weights]);
  return Object.fromEntries(
    Object.entries(files).map(([name, bytes]) => [`decoder/${name}`, bytes]),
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
