import { inOrder } from '../../graph/growing-array.js';
import type { Pass } from '../layers/pass.js';
import { onHost } from '../lifetime.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { argMaxRows } from '../training/metrics.js';
import type { Decoder, KeyValueCache } from './decoder.js';

/**
 * Continues several prompts with their likeliest tokens, each until it gives one of `ends`.
 *
 * @param prompts - [tokens, width]: one after another, of the given lengths
 */
export function generate(
  decoder: Decoder,
  prompts: Tensor2D,
  lengths: readonly number[],
  pass: Pass,
  { ends, mostTokens }: { ends: readonly number[]; mostTokens: number },
): number[][] {
  const timeline = decoder.timeline(inOrder(lengths.length));
  const written = lengths.map((): number[] => []);
  const cache: KeyValueCache = [];

  const next = (input: () => Tensor2D, gains: readonly number[]): Int32Array =>
    onHost(() => {
      let end = 0;
      const last = Int32Array.from(gains.filter(Boolean), (gain) => {
        end += gain;
        return end - 1;
      });
      const logits = decoder.logits(input(), timeline.extend(gains), last, pass, cache);
      return argMaxRows(logits.dataSync<'float32'>(), logits.shape[1]);
    });

  try {
    let open = [...lengths.keys()];
    let tokens = next(() => prompts, lengths);
    for (let count = 1; ; count++) {
      open = open.filter((_, i) => !ends.includes(tokens[i]));
      tokens = tokens.filter((token) => !ends.includes(token));
      for (const [i, sequence] of open.entries()) written[sequence].push(tokens[i]);
      if (open.length === 0 || count >= mostTokens) return written;

      tokens = next(
        () => decoder.weights.embed(tokens),
        lengths.map((_, sequence) => Number(open.includes(sequence))),
      );
    }
  } finally {
    tf.dispose(cache);
  }
}
