import { z } from 'zod';
import { badInput } from '../../graph/errors.js';
import type { Files } from '../task.js';
import { decodeSafetensors, encodeSafetensors } from './safetensors.js';
import type { StoredTensors } from './weights.js';

const FORMAT = 1;

export const DESCRIPTION_FILE = 'model.json';
export const WEIGHTS_FILE = 'weights.safetensors';

const targetSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('classes'), names: z.array(z.string()).min(1) }),
  /** The network's output is (value − mean) / deviation. */
  z.object({ kind: z.literal('numbers'), mean: z.number(), deviation: z.number().positive() }),
]);

const columnsSchema = z.array(z.object({ name: z.string(), category: z.string().optional() }));

const descriptionSchema = z.object({
  method: z.string(),
  /** Every option's resolved value. */
  options: z.record(z.string(), z.unknown()),
  seed: z.number().int(),
  features: z.object({
    /** Without the encodings; 0 where there are only those. */
    width: z.number().int().min(0),
    scaling: z.enum(['raw', 'sum', 'unit', 'standard', 'identity']),
    /** The fingerprint of the graph that the encodings were computed on. */
    graph: z.string().optional(),
  }),
  /** Present if the model was trained on a collection, or on a graph with edge features. */
  nodeColumns: columnsSchema.optional(),
  edgeColumns: columnsSchema.optional(),
  /** Absent from a model that learns from no labels. */
  target: targetSchema.optional(),
  furtherTargets: z.array(targetSchema).optional(),
  /** The words of a decoder that was trained from nothing. */
  vocabulary: z.array(z.string()).optional(),
  /** The fingerprint of the only graph that the model fits, if it has weights for each node. */
  tiedTo: z.string().optional(),
});

export type ModelDescription = z.output<typeof descriptionSchema>;
export type Target = z.output<typeof targetSchema>;

export interface Model {
  readonly description: ModelDescription;
  readonly weights: StoredTensors;
}

export function encodeModel({ description, weights }: Model): Files {
  const json = JSON.stringify({ format: FORMAT, ...description }, null, 2);
  return {
    [DESCRIPTION_FILE]: new TextEncoder().encode(`${json}\n`),
    [WEIGHTS_FILE]: encodeSafetensors({ tensors: weights, metadata: {} }),
  };
}

export function decodeModel(files: Files): Model {
  const description = decodeDescription(files[DESCRIPTION_FILE] ?? new Uint8Array());
  const { tensors } = decodeSafetensors(files[WEIGHTS_FILE] ?? new Uint8Array(), WEIGHTS_FILE);
  return { description, weights: tensors };
}

/** A job's model files are a model to apply or, with no description, weights to train on from. */
export function decodeGiven(files: Files | undefined): { saved?: Model; start?: StoredTensors } {
  if (files?.[DESCRIPTION_FILE]) return { saved: decodeModel(files) };
  if (!files?.[WEIGHTS_FILE]) return {};
  return { start: decodeSafetensors(files[WEIGHTS_FILE], WEIGHTS_FILE).tensors };
}

function decodeDescription(bytes: Uint8Array): ModelDescription {
  const damaged = (cause: string): Error =>
    badInput(`${DESCRIPTION_FILE} ${cause}. Use the model's folder as it was written.`);

  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw damaged('is not JSON in UTF-8');
  }

  if (typeof json?.format !== 'number') throw damaged('is not a Halograph model description');
  if (json.format > FORMAT) {
    throw badInput(
      `${DESCRIPTION_FILE} has format ${json.format}, and this version reads up to ${FORMAT}. ` +
        'Upgrade Halograph.',
    );
  }

  const parsed = descriptionSchema.safeParse(json);
  if (!parsed.success) throw damaged(`has no valid "${parsed.error.issues[0].path.join('.')}"`);
  return parsed.data;
}
