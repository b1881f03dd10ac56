/**
 * Finds and loads @tensorflow/tfjs-node-gpu, an optional peer with no types that we can rely on.
 */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import util from 'node:util';
import type { TensorInfo } from '@tensorflow/tfjs-core';
import { loadTensorFlow, type Tensor, tf } from '../../../engine/tensorflow.js';
import { badInput, quote } from '../../../graph/errors.js';

export const PACKAGE = '@tensorflow/tfjs-node-gpu';

/** The device uses two private methods of the package's backend, so no other release will do. */
export const PACKAGE_VERSION = '4.22.0';

export const BACKEND = 'tensorflow';

export const INSTALL = `Run "npm install ${PACKAGE}@${PACKAGE_VERSION}" where Halograph is installed`;

/** A tensor that TensorFlow holds. */
export interface Value {
  readonly id: number;
  readonly shape: number[];
  readonly dtype: number;
}

export interface Attribute {
  readonly name: string;
  readonly type: number;
  readonly value: number | boolean;
}

/** The package's native addon: TensorFlow's eager C API. */
export interface Binding {
  readonly TF_Version: string;
  isUsingGpuDevice(): boolean;
  createTensor(shape: number[], dtype: number, values: Float32Array | Int32Array): number;
  deleteTensor(id: number): void;
  tensorDataSync(id: number): Float32Array;
  executeOp(name: string, attributes: Attribute[], inputs: number[], outputs: number): Value[];
}

export interface Backend {
  readonly binding: Binding;
  /** Uploads those that are still on the host. */
  getInputTensorIds(tensors: TensorInfo[]): number[];
  createOutputTensor(value: Value): Tensor;
}

const require = createRequire(import.meta.url);

/** The package's folder: the one that `HALOGRAPH_TENSORFLOW` names, or else the installed one. */
export function findPackage(): string | undefined {
  const named = process.env.HALOGRAPH_TENSORFLOW;
  if (named) return resolve(named);
  try {
    return dirname(require.resolve(`${PACKAGE}/package.json`));
  } catch {
    return undefined;
  }
}

export const bindingPath = (folder: string): string =>
  join(folder, 'lib', 'napi-v8', 'tfjs_binding.node');

/** The folder of a package that is fit to load. */
export function requirePackage(): string {
  const folder = findPackage();
  if (!folder) throw badInput(`${PACKAGE} is not installed. ${INSTALL}.`);

  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) {
    throw badInput(
      `HALOGRAPH_TENSORFLOW is ${quote(folder)}. It must be the folder of ${PACKAGE}.`,
    );
  }
  const { version } = JSON.parse(readFileSync(manifest, 'utf8'));
  if (version !== PACKAGE_VERSION) {
    throw badInput(`${PACKAGE} in ${folder} is version ${version}. ${INSTALL}.`);
  }
  if (!existsSync(bindingPath(folder))) {
    throw badInput(
      `${PACKAGE} has no native binding: its install script was skipped, or could not download ` +
        `libtensorflow. Run "npm rebuild ${PACKAGE}" with access to the internet.`,
    );
  }
  return folder;
}

/** Starts TensorFlow, and leaves TensorFlow.js untouched in case the CPU device follows. */
export function loadBinding(folder: string): Binding {
  try {
    return require(bindingPath(folder));
  } catch (error) {
    const [cause] = (error as Error).message.split('\n');
    throw badInput(`${PACKAGE} cannot be loaded (${cause}). Run "npm rebuild ${PACKAGE}".`);
  }
}

/** Makes TensorFlow the backend of this thread's tensors. */
export async function loadBackend(folder: string): Promise<Backend> {
  // The package calls these on every operation. Node 22 warns of both, and Node 23 drops the first.
  Object.assign(util, {
    isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    isArray: Array.isArray,
  });

  // The package may have a copy of TensorFlow.js to itself, and two in one thread clash.
  loadTensorFlow(require.resolve('@tensorflow/tfjs', { paths: [folder] }));
  tf.enableProdMode();
  require(folder);
  await tf.setBackend(BACKEND);
  return tf.backend() as unknown as Backend;
}
