import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { attend, projections } from '../../engine/layers/transformer.js';
import { iterate } from '../../engine/lifetime.js';
import { aggregate, edgeSoftmax } from '../../engine/operators/edges.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { GqtOptions } from './gqt-options.js';
import type { Sequences } from './sequences.js';

/** Learnt embeddings start small beside the codes, which already mean something. */
const FIRST_SCALE = 0.1;

type Reader = (sequences: Sequences, pass: Pass) => Tensor2D;

/** x ← x + MHSA(Norm x), and then x ← x + FFN(Norm x). */
function encoderLayer(parameters: Parameters, { dimensions, heads, dropout }: GqtOptions) {
  const { query, key, value } = projections(parameters, dimensions, dimensions);
  const output = new Linear(parameters.scope('output'), dimensions, dimensions);
  const feedForward = perceptron(
    parameters.scope('feedForward'),
    [dimensions, 2 * dimensions, dimensions],
    { dropout },
  );
  const [first, second] = [0, 1].map((i) =>
    norm('layer', parameters.scope(`norms.${i}`), dimensions),
  );

  return (x: Tensor2D, { pairs, tokenIds }: Sequences, pass: Pass): Tensor2D => {
    const normal = first(x, pass);
    const heard = attend(
      pairs,
      [query, key, value].map((role) => role.apply(normal)),
      heads,
    );
    const y = tf.add<Tensor2D>(x, pass.dropout(output.apply(heard), dropout, tokenIds));
    return tf.add(y, feedForward(second(y, pass), pass, tokenIds));
  };
}

/**
 * GQT's transformer. It sums each member's tokens, and pools the members by attention.
 *
 * @param codebooks - [levels × codes, dimensions]
 * @returns a function that gives [batch, dimensions], and exchanges nothing
 */
export function sequenceModel(
  parameters: Parameters,
  codebooks: Tensor2D,
  options: GqtOptions,
): Reader {
  const { dimensions, levels, context, dropout } = options;
  const embedding = (name: string, rows: number): Tensor2D =>
    parameters.matrix(name, [rows, dimensions], { bound: FIRST_SCALE });
  const learnt = embedding('tokens', codebooks.shape[0]);
  const places = [embedding('ranks', context + 1), embedding('levels', levels + 1)];
  const projection = new Linear(parameters.scope('codes'), dimensions, dimensions, { bias: false });
  const layers = Array.from({ length: options.layers }, (_, index) =>
    encoderLayer(parameters.scope(`layers.${index}`), options),
  );
  const normalise = norm('layer', parameters.scope('norm'), dimensions);
  const importance = new Linear(parameters.scope('importance'), dimensions, 1, { bias: false });

  return (sequences, pass) =>
    tf.tidy(() => {
      const { lookup, lookupWeights, members, tokenIds } = sequences;
      const table = tf.concat([learnt, projection.apply(codebooks), ...places]);
      const embedded = aggregate(lookup, tf.tensor2d(lookupWeights, [lookup.arcs, 1]), table);
      const x = iterate(pass.dropout(embedded, dropout, tokenIds), layers.length, (h, index) =>
        layers[index](h, sequences, pass),
      );

      const summed = normalise(
        tf.sum(tf.reshape(x, [members.arcs, levels + 1, dimensions]), 1),
        pass,
      );
      return aggregate(members, edgeSoftmax(members, importance.apply(summed)), summed);
    });
}
