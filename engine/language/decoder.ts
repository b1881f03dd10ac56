/**
 * The decoder-only transformer of Llama and Qwen2: rotary positions, shared key heads, gated
 * layers.
 */
import { inOrder } from '../../graph/growing-array.js';
import { invertPermutation } from '../algorithms/reshape-graph.js';
import type { Pass } from '../layers/pass.js';
import { attend } from '../layers/transformer.js';
import { silu } from '../operators/activations.js';
import { gatherRows } from '../operators/rows.js';
import { type Tensor, type Tensor2D, tf } from '../tensorflow.js';
import { Timeline, type Tokens } from './timeline.js';

export interface DecoderShape {
  readonly vocabulary: number;
  readonly layers: number;
  readonly width: number;
  readonly innerWidth: number;
  readonly heads: number;
  readonly keyHeads: number;
  readonly epsilon: number;
  /** Radians for each position, for each of half a head's columns. */
  readonly frequencies: readonly number[];
}

export type Projection = (x: Tensor2D, pass: Pass, rowIds: Int32Array) => Tensor2D;

/** Where a decoder's weights come from. The names are those of Hugging Face's checkpoints. */
export interface DecoderWeights {
  /** [tokens, width] */
  embed(tokens: Int32Array): Tensor2D;
  /** [1, width] */
  gain(name: string): Tensor2D;
  projection(name: string, inputs: number, outputs: number): Projection;
}

/** Each layer's keys and values of the tokens so far. Whoever makes it disposes of its tensors. */
export type KeyValueCache = Tensor2D[][];

interface Step extends Tokens {
  readonly cosines: Tensor;
  readonly sines: Tensor;
  /** The order of the heads' rows in which those that share a key head are in rows of their own. */
  readonly byKeyHead: Int32Array;
  readonly byHead: Int32Array;
}

type Layer = (x: Tensor2D, step: Step, pass: Pass, cached?: Tensor2D[]) => Tensor2D;

export class Decoder {
  private readonly layers: Layer[];
  private readonly lastNorm: (x: Tensor2D) => Tensor2D;
  private readonly head: Projection;

  constructor(
    readonly shape: DecoderShape,
    readonly weights: DecoderWeights,
  ) {
    this.layers = Array.from({ length: shape.layers }, (_, index) =>
      this.layer(`model.layers.${index}`),
    );
    this.lastNorm = this.rmsNorm('model.norm');
    this.head = weights.projection('lm_head', shape.width, shape.vocabulary);
  }

  timeline(ids: Int32Array): Timeline {
    return new Timeline(ids, this.shape.heads / this.shape.keyHeads);
  }

  /**
   * @param x - [tokens, width]
   * @param asked - the tokens whose successors are wanted
   * @returns [asked, vocabulary]
   */
  logits(
    x: Tensor2D,
    tokens: Tokens,
    asked: Int32Array,
    pass: Pass,
    cache?: KeyValueCache,
  ): Tensor2D {
    return tf.tidy(() => {
      const step = this.stepOf(tokens);
      const [last] = pass.stack([x], [...this.layers.entries()], ([h], [index, layer]) => {
        if (cache) cache[index] ??= [];
        return [layer(h, step, pass, cache?.[index])];
      });
      return this.head(
        this.lastNorm(gatherRows(last, asked)),
        pass,
        asked.map((row) => tokens.rowIds[row]),
      );
    });
  }

  private stepOf(tokens: Tokens): Step {
    const { heads, keyHeads, frequencies } = this.shape;
    const { positions } = tokens;
    const half = frequencies.length;
    const [cosines, sines] = [Math.cos, Math.sin].map((wave) => {
      const values = new Float32Array(positions.length * half).map((_, at) =>
        wave(positions[Math.floor(at / half)] * frequencies[at % half]),
      );
      return tf.tensor(values, [positions.length, 1, half]);
    });

    const byKeyHead = inOrder(positions.length * heads).map((at) => {
      const within = at % heads;
      return at - within + (within % keyHeads) * (heads / keyHeads) + Math.floor(within / keyHeads);
    });
    return { ...tokens, cosines, sines, byKeyHead, byHead: invertPermutation(byKeyHead) };
  }

  private rmsNorm(name: string): (x: Tensor2D) => Tensor2D {
    const { width, epsilon } = this.shape;
    const gain = this.weights.gain(name);
    return (x) =>
      tf.tidy(() => {
        const meanSquares = tf.mul(tf.sum(tf.square(x), 1, true), 1 / width);
        return tf.mul(tf.mul(x, tf.rsqrt(tf.add(meanSquares, epsilon))), gain);
      });
  }

  private layer(name: string): Layer {
    const { width, innerWidth, heads, keyHeads, frequencies } = this.shape;
    const each = 2 * frequencies.length;
    const projection = (part: string, inputs: number, outputs: number) =>
      this.weights.projection(`${name}.${part}_proj`, inputs, outputs);

    const query = projection('self_attn.q', width, heads * each);
    const [key, value] = ['k', 'v'].map((part) =>
      projection(`self_attn.${part}`, width, keyHeads * each),
    );
    const output = projection('self_attn.o', heads * each, width);
    const [gate, up] = ['gate', 'up'].map((part) => projection(`mlp.${part}`, width, innerWidth));
    const down = projection('mlp.down', innerWidth, width);
    const [first, second] = ['input', 'post_attention'].map((part) =>
      this.rmsNorm(`${name}.${part}_layernorm`),
    );

    const reordered = (x: Tensor2D, order: Int32Array, columns: number): Tensor2D =>
      tf.reshape(gatherRows(tf.reshape(x, [order.length, each]), order), [
        x.size / columns,
        columns,
      ]);

    return (x, step, pass, cached) => {
      const apply = (project: Projection, input: Tensor2D): Tensor2D =>
        project(input, pass, step.rowIds);
      const h = tf.tidy(() => {
        const normed = first(x);
        const queries = reordered(
          rotated(apply(query, normed), step, heads),
          step.byKeyHead,
          keyHeads * each,
        );
        const known = withEarlier(
          [rotated(apply(key, normed), step, keyHeads), apply(value, normed)],
          cached,
        );
        const heard = attend(step.pattern, [queries, ...known], keyHeads);
        return tf.add<Tensor2D>(x, apply(output, reordered(heard, step.byHead, heads * each)));
      });

      const normed = second(h);
      return tf.add(h, apply(down, tf.mul(silu(apply(gate, normed)), apply(up, normed))));
    };
  }
}

/** Turns each head's column i, with its column i + half, by the token's angle. */
function rotated(x: Tensor2D, { cosines, sines }: Step, heads: number): Tensor2D {
  const [rows, half] = [x.shape[0], x.shape[1] / heads / 2];
  return tf.tidy(() => {
    const byHead = tf.reshape(x, [rows, heads, 2 * half]);
    const [a, b] = [0, half].map((start) => tf.slice(byHead, [0, 0, start], [rows, heads, half]));
    const turned = [
      tf.sub(tf.mul(a, cosines), tf.mul(b, sines)),
      tf.add(tf.mul(b, cosines), tf.mul(a, sines)),
    ];
    return tf.reshape(tf.concat(turned, 2), x.shape);
  });
}

function withEarlier(fresh: Tensor2D[], cached?: Tensor2D[]): Tensor2D[] {
  if (!cached) return fresh;

  const all = fresh.map((rows, i) =>
    tf.keep(cached[i] ? tf.concat([cached[i], rows]) : tf.clone(rows)),
  );
  tf.dispose(cached.splice(0, cached.length, ...all));
  return all;
}
