/** Residual vector quantisation: each level codes what the levels before it left over. */
import { uniform } from '../../graph/random.js';
import { detached, untaped } from '../autograd/tape.js';
import { lloyd } from '../clustering/lloyd.js';
import { kernels } from '../kernels.js';
import { straightThrough } from '../operators/activations.js';
import { allReduce } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Scalar, type Tensor2D, tf, type Variable } from '../tensorflow.js';
import type { Parameters } from './parameters.js';

/** With fewer, a code would fit one node exactly and leave the next level only rounding to code. */
const LEAST_NODES_PER_CODE = 8;
const FIRST_ITERATIONS = 5;

export interface QuantiserOptions {
  readonly levels: number;
  readonly codes: number;
  readonly dimensions: number;
  /** The share of a code that an update keeps. At 0, an update is a step of k-means. */
  readonly codeDecay: number;
}

export interface Quantised {
  /** The sum of each row's codes, through which gradients pass unchanged. */
  readonly z: Tensor2D;
  /** [levels][owned rows] */
  readonly tokens: Int32Array[];
  /** This worker's share of the mean squared residual. */
  commitment(): Scalar;
}

export class Quantiser {
  /** [codes, dimensions] for each level. They follow their rows' means, and no gradient. */
  readonly codebooks: (Tensor2D & Variable)[];
  /** [1, 1]: how many codes of each level are in use; none before the first update. */
  private readonly used: Variable;
  private readonly ones: Float32Array;

  constructor(
    private readonly graph: ShardGraph,
    parameters: Parameters,
    private readonly options: QuantiserOptions,
  ) {
    const { levels, codes, dimensions } = options;
    this.codebooks = Array.from({ length: levels }, (_, level) =>
      parameters.matrix(`levels.${level}`, [codes, dimensions], 0, { frozen: true }),
    );
    this.used = parameters.matrix('used', [1, 1], 0, { frozen: true });
    this.ones = new Float32Array(graph.rows).fill(1);
  }

  /** A collective. @param key - if given, the codes then move towards their rows' means */
  quantise(h: Tensor2D, key?: number): Quantised {
    const { nodes } = this.graph;
    const { codes, dimensions, levels, codeDecay } = this.options;
    const [stored] = this.used.dataSync();
    const used = stored || Math.min(codes, Math.ceil(nodes / LEAST_NODES_PER_CODE));
    const assign = (variable: Variable, values: Float32Array): void => {
      tf.tidy(() => variable.assign(tf.tensor(values, variable.shape)));
    };

    const tokens: Int32Array[] = [];
    const sums = untaped(() => {
      const partial: Tensor2D[] = [];
      this.codebooks.forEach((codebook, level) => {
        const residual = level === 0 ? detached(h) : tf.sub<Tensor2D>(h, partial[level - 1]);
        const book = codebook.dataSync<'float32'>().slice();
        const centres = book.subarray(0, used * dimensions);
        if (stored === 0) centres.set(this.firstCodes(residual, used, (key ?? 0) + level));

        const { cluster, centres: means } = this.step(residual, centres, 1);
        const chosen = kernels.gatherRows(
          tf.tensor2d(centres.slice(), [used, dimensions]),
          cluster,
        );
        tokens.push(cluster);
        partial.push(level === 0 ? chosen : tf.add(partial[level - 1], chosen));
        if (key === undefined) return;

        centres.set(centres.map((value, i) => codeDecay * value + (1 - codeDecay) * means[i]));
        assign(codebook, book);
      });
      if (key !== undefined) assign(this.used, Float32Array.of(used));
      return partial;
    });

    return {
      z: straightThrough(h, sums[levels - 1]),
      tokens,
      commitment() {
        const errors = sums.map((sum) => tf.sum<Scalar>(tf.square(tf.sub(h, sum))));
        return tf.mul(
          errors.reduce((total, each) => tf.add(total, each)),
          1 / (nodes * dimensions * levels),
        );
      },
    };
  }

  private step(x: Tensor2D, centres: Float32Array, iterations: number) {
    return lloyd(this.graph.cluster, { x, weights: this.ones }, [centres], {
      iterations,
      settled: 0,
    })[0];
  }

  /** k-means, started from one random node in each of `count` equal ranges of ids. */
  private firstCodes(x: Tensor2D, count: number, key: number): Float32Array {
    const { cluster, globalIds, nodes } = this.graph;
    const span = Math.floor(nodes / count);
    const codeOf = globalIds.map((id) => {
      const code = Math.floor(id / span);
      return code < count && id % span === Math.floor(span * uniform(key, code, 0)) ? code : count;
    });
    const seeds = allReduce(cluster, tf.slice(kernels.addRowsAt(x, codeOf, count + 1), 0, count));
    return this.step(x, seeds.dataSync<'float32'>(), FIRST_ITERATIONS).centres;
  }
}
