/** The decoder that SAFT trains: adapters on a given one, or a small one of its own. */
import type { Context } from '../../engine/context.js';
import { Decoder, type DecoderShape } from '../../engine/language/decoder.js';
import { readPretrained } from '../../engine/language/hugging-face.js';
import {
  RESERVED_TOKENS,
  type Tokeniser,
  wordsOf,
  wordTokeniser,
} from '../../engine/language/tokeniser.js';
import {
  type AdapterOptions,
  freshWeights,
  frozenWeights,
  withAdapters,
} from '../../engine/language/weights.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { ModelKeeper } from '../../engine/training/model-keeper.js';
import { badInput } from '../../graph/errors.js';

const ROTARY_BASE = 10_000;

export interface ModelOptions extends AdapterOptions {
  readonly layers: number;
  readonly dimensions: number;
  readonly heads: number;
}

export interface LanguageModel {
  readonly decoder: Decoder;
  readonly tokeniser: Tokeniser;
  /** Present if the decoder is the job's own. */
  readonly vocabulary?: string[];
}

/** @param texts - all that training will show it */
export function languageModel(
  { task }: Context,
  { saved, remember }: ModelKeeper,
  parameters: Parameters,
  options: ModelOptions,
  texts: () => string[],
): LanguageModel {
  const pretrained = readPretrained(task.model);
  if (saved && Boolean(saved.description.vocabulary) === Boolean(pretrained)) {
    throw badInput(
      pretrained
        ? 'The model has a decoder of its own. Leave out --decoder.'
        : 'The model holds only adapters. Name the decoder that it was trained on with --decoder.',
    );
  }

  if (!pretrained) {
    const vocabulary =
      saved?.description.vocabulary ?? [...new Set(texts().flatMap(wordsOf))].sort();
    const shape = smallShape(RESERVED_TOKENS + vocabulary.length, options);
    return {
      decoder: new Decoder(shape, freshWeights(parameters, shape)),
      tokeniser: wordTokeniser(vocabulary),
      vocabulary,
    };
  }

  const { shape, tensors, tokeniser } = pretrained;
  const frozen = frozenWeights(tensors, shape);
  const mark = frozen
    .embed(Int32Array.of(shape.vocabulary >> 1))
    .dataSync<'float32'>()
    .slice(0, 2);
  if (String(remember('decoder.mark', [2], () => mark)) !== String(mark)) {
    throw badInput('The adapters were trained on another decoder. Give --decoder the same one.');
  }
  return {
    decoder: new Decoder(shape, withAdapters(frozen, parameters.scope('adapters'), options)),
    tokeniser,
  };
}

function smallShape(
  vocabulary: number,
  { layers, dimensions: width, heads }: ModelOptions,
): DecoderShape {
  const half = width / heads / 2;
  const frequencies = Array.from({ length: half }, (_, i) => ROTARY_BASE ** (-i / half));
  return {
    vocabulary,
    layers,
    width,
    innerWidth: 2 * width,
    heads,
    keyHeads: heads,
    epsilon: 1e-6,
    frequencies,
  };
}
