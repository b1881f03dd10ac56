/** The `encoding` option of trained methods: `NAME[:KEY=VALUE]...`, separated by commas. */
import { z } from 'zod';
import type { Json } from '../../engine/task.js';
import { badInput, quote } from '../../graph/errors.js';
import { resolveOptions } from '../options.js';
import { gfseEncoding } from '../pretrained/gfse-encoding.js';
import { suggest } from '../suggest.js';
import type { EncodingMethod } from './declaration.js';
import { laplacianPe } from './laplacian-pe.js';
import { magneticPe } from './magnetic-pe.js';
import { node2vec } from './node2vec.js';
import { pearl } from './pearl.js';
import { greenMartin, randomWalkPe } from './random-walk.js';

export const encodings = [
  laplacianPe,
  magneticPe,
  randomWalkPe,
  greenMartin,
  pearl,
  node2vec,
  gfseEncoding,
] as const;

const NONE = 'none';
const NAMES = encodings.map(({ name }) => name);
const EXAMPLE = 'laplacian-pe:dimensions=8,random-walk-pe';

export interface ChosenEncoding {
  readonly method: EncodingMethod;
  readonly options: Record<string, Json>;
  /** With every option spelled out, so that a saved model outlives a change of defaults. */
  readonly text: string;
}

export const encodingOption = z
  .string()
  .overwrite(
    (text) =>
      parseEncodings(text)
        .map((each) => each.text)
        .join(',') || NONE,
  )
  .default(NONE)
  .describe(
    `Structural encodings to append to the features, such as ${EXAMPLE}; from ${NAMES.join(', ')}`,
  );

export function parseEncodings(text: string): ChosenEncoding[] {
  if (text.trim() === NONE || text.trim() === '') return [];

  return text.split(',').map((item) => {
    const [name, ...settings] = item.split(':').map((part) => part.trim());
    const method: EncodingMethod | undefined = encodings.find((each) => each.name === name);
    if (!method) {
      throw badInput(
        `Unknown encoding ${quote(name)}.${suggest(name, NAMES)} Choose from ${NAMES.join(', ')}, ` +
          `written like ${EXAMPLE}.`,
      );
    }

    const { preset, ...given } = Object.fromEntries(settings.map(keyAndValue));
    const options = resolveOptions(method, { preset, options: given });
    const spelled = Object.entries(options).map(([key, value]) => `${key}=${value}`);
    return { method, options, text: [name, ...spelled].join(':') };
  });
}

function keyAndValue(setting: string): [string, string] {
  const [key, value, ...rest] = setting.split('=');
  if (value !== undefined && rest.length === 0) return [key.trim(), value];
  throw badInput(
    `The encoding's setting ${quote(setting)} is not KEY=VALUE. Write it like ${EXAMPLE}.`,
  );
}
