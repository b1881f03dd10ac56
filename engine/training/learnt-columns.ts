import { shareWithBlocks } from '../autograd/recompute.js';
import type { Parameters } from '../layers/parameters.js';
import { Pass } from '../layers/pass.js';
import { retain } from '../lifetime.js';
import { meanOverNodes } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';

const EPSILON = 1e-6;

/** Creates an encoder's parameters, and gives its [owned rows, width] in any pass. */
export type EncoderBuilder = (parameters: Parameters) => (pass: Pass) => Tensor2D;

/**
 * The feature columns that are trained with the network. A network reads them as it reads any
 * features, so they are computed before each of its passes and held until the next.
 */
export class LearntColumns {
  private encode?: (pass: Pass) => Tensor2D;
  private values?: Tensor2D;

  /** @param encoders - each with the deviation that its columns are given */
  constructor(
    private readonly graph: ShardGraph,
    private readonly encoders: readonly { build: EncoderBuilder; deviation: number }[],
  ) {}

  /** Gives one network encoders of its own. @returns what to call before each of its passes */
  attach(parameters: Parameters): (pass: Pass) => void {
    const parts = this.encoders.map(({ build, deviation }, index) => {
      const encode = build(parameters.scope(`encodings.${index}`));
      return (pass: Pass): Tensor2D => tf.mul(this.standardised(encode(pass)), deviation);
    });
    const encode = (pass: Pass): Tensor2D =>
      tf.concat(
        parts.map((part) => part(pass)),
        1,
      );

    this.encode = encode;
    this.forget();
    return (pass) => {
      this.encode = encode;
      this.compute(pass);
    };
  }

  /** Outside a pass, they are those of the latest network in evaluation. */
  current(): Tensor2D {
    return this.values ?? this.compute(new Pass(this.graph));
  }

  /** Call it when the weights have changed. */
  forget(): void {
    this.values?.dispose();
    this.values = undefined;
  }

  private compute(pass: Pass): Tensor2D {
    const { encode } = this;
    if (!encode) throw new Error('Learnt features were read before any network was built.');

    this.forget();
    this.values = shareWithBlocks(retain(tf.tidy(() => encode(pass))));
    return this.values;
  }

  /** What tells nodes apart starts as a small part of an encoder's output. */
  private standardised(x: Tensor2D): Tensor2D {
    const centred = tf.sub<Tensor2D>(x, meanOverNodes(this.graph, x));
    const variance = meanOverNodes(this.graph, tf.square(centred));
    return tf.mul(centred, tf.rsqrt(tf.add(variance, EPSILON)));
  }
}
