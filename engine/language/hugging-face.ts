/** Reads the files of a Hugging Face model folder, which a job has under `decoder/`. */
import { createRequire } from 'node:module';
import { z } from 'zod';
import { badInput } from '../../graph/errors.js';
import type { Files } from '../task.js';
import { decodeSafetensors } from '../training/safetensors.js';
import type { StoredTensors } from '../training/weights.js';
import type { DecoderShape } from './decoder.js';
import type { Tokeniser } from './tokeniser.js';

const PREFIX = 'decoder/';

const size = z
  .number()
  .int()
  .min(1)
  .max(2 ** 24);

const ropeSchema = z.object({
  rope_type: z.enum(['default', 'llama3']),
  rope_theta: z.number().positive().optional(),
  factor: z.number().positive().default(1),
  low_freq_factor: z.number().default(1),
  high_freq_factor: z.number().default(4),
  original_max_position_embeddings: z.number().default(8192),
});

const configSchema = z.object({
  model_type: z.enum(['llama', 'qwen2']),
  hidden_act: z.literal('silu').optional(),
  use_sliding_window: z.literal(false).optional(),
  vocab_size: size,
  hidden_size: size,
  intermediate_size: size,
  num_hidden_layers: size.max(1024),
  num_attention_heads: size,
  num_key_value_heads: size.nullish(),
  head_dim: size.nullish(),
  rms_norm_eps: z.number().default(1e-6),
  rope_theta: z.number().positive().default(10_000),
  rope_scaling: ropeSchema.nullish(),
  rope_parameters: ropeSchema.nullish(),
  eos_token_id: z.union([z.number(), z.array(z.number()).min(1)]),
});

type Config = z.output<typeof configSchema>;

/** The little that is used of `@huggingface/tokenizers`, whose own types do not resolve in Node. */
interface LibraryTokeniser {
  encode(text: string, options: { add_special_tokens: boolean }): { ids: number[] };
  decode(
    ids: number[],
    options: { skip_special_tokens: boolean; clean_up_tokenization_spaces: boolean },
  ): string;
}

export interface Pretrained {
  readonly shape: DecoderShape;
  readonly tensors: StoredTensors;
  readonly tokeniser: Tokeniser;
}

export function readPretrained(files: Files = {}): Pretrained | undefined {
  if (!files[`${PREFIX}config.json`]) return undefined;

  const parsed = configSchema.safeParse(jsonOf(files, 'config.json'));
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    throw badInput(
      `The decoder's config.json, at "${path.join('.')}": ${message}. Give a Llama or Qwen2 model.`,
    );
  }

  const shards = Object.entries(files).filter(
    ([name]) => name.startsWith(PREFIX) && name.endsWith('.safetensors'),
  );
  const tensors = new Map(
    shards.flatMap(([name, bytes]) => [...decodeSafetensors(bytes, name).tensors]),
  );
  return { shape: shapeOf(parsed.data), tensors, tokeniser: tokeniserOf(files, parsed.data) };
}

function jsonOf(files: Files, name: string): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(files[PREFIX + name] ?? Buffer.from('{}')));
  } catch (error) {
    throw badInput(`The decoder's ${name} is not JSON in UTF-8. Use an intact copy.`, error);
  }
}

function shapeOf(config: Config): DecoderShape {
  const { hidden_size: width, num_attention_heads: heads } = config;
  const [each, keyHeads] = [config.head_dim ?? width / heads, config.num_key_value_heads ?? heads];
  if (each % 2 !== 0 || heads % keyHeads !== 0)
    throw badInput(
      "The decoder's config.json has heads that do not fit together. Use an intact copy.",
    );

  const rope = config.rope_parameters ?? config.rope_scaling;
  const frequencies = Array.from({ length: each / 2 }, (_, i) => {
    const plain = (rope?.rope_theta ?? config.rope_theta) ** ((-2 * i) / each);
    if (rope?.rope_type !== 'llama3') return plain;

    // Llama 3 slows the long waves, keeps the short ones, and blends those between.
    const turns = (rope.original_max_position_embeddings * plain) / (2 * Math.PI);
    const kept = (turns - rope.low_freq_factor) / (rope.high_freq_factor - rope.low_freq_factor);
    const share = Math.min(Math.max(kept, 0), 1);
    return plain * (share + (1 - share) / rope.factor);
  });

  return {
    vocabulary: config.vocab_size,
    layers: config.num_hidden_layers,
    width,
    innerWidth: config.intermediate_size,
    heads,
    keyHeads,
    epsilon: config.rms_norm_eps,
    frequencies,
  };
}

function tokeniserOf(
  files: Files,
  { eos_token_id: end, vocab_size: vocabulary }: Config,
): Tokeniser {
  const { Tokenizer } = createRequire(import.meta.url)('@huggingface/tokenizers');
  const given = ['tokenizer.json', 'tokenizer_config.json'].map((name) => jsonOf(files, name));
  let library: LibraryTokeniser;
  try {
    library = new Tokenizer(...given);
  } catch (error) {
    throw badInput(
      `The decoder's tokenizer.json cannot be used: ${(error as Error).message}. Use ` +
        'an intact copy.',
      error,
    );
  }

  const known = (tokens: number[]): number[] => {
    if (tokens.every((token) => token >= 0 && token < vocabulary)) return tokens;
    throw badInput(
      "The decoder's tokeniser gives tokens that its weights lack. Use the files of one model.",
    );
  };
  const ends = known([end].flat());
  return {
    start: known(library.encode('', { add_special_tokens: true }).ids).filter(
      (token) => !ends.includes(token),
    ),
    ends,
    encode: (text) => known(library.encode(text, { add_special_tokens: false }).ids),
    decode: (tokens) =>
      tokens.length === 0
        ? ''
        : library.decode([...tokens], {
            skip_special_tokens: true,
            clean_up_tokenization_spaces: false,
          }),
  };
}
