import { deriveKey } from '../../graph/random.js';
import { recompute } from '../autograd/recompute.js';
import type { Collectives } from '../collectives.js';
import { iterate } from '../lifetime.js';
import { dropRows } from '../operators/joined-rows.js';
import type { Input } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor, type Tensor2D, tf } from '../tensorflow.js';

export interface TrainingStep {
  /** The random key of this step. */
  readonly key: number;
  /** Whether blocks are run again in the backward pass instead of saving their activations. */
  readonly recompute: boolean;
  /** The workers that share a batch, each with a graph of its own. */
  readonly cluster?: Collectives;
}

/** One forward pass of a network, in training or, with no step, in evaluation. */
export class Pass {
  readonly training: boolean;
  /** The workers whose rows make up this pass. */
  readonly cluster: Collectives;
  /** True while a block is run for the second time, when it must have no side effect. */
  replaying = false;

  private draws = 0;

  /** @param scoredRows - the only owned rows whose outputs will be read; absent for a result */
  constructor(
    readonly graph: ShardGraph,
    private readonly step?: TrainingStep,
    readonly scoredRows?: Int32Array,
  ) {
    this.training = step !== undefined;
    this.cluster = step?.cluster ?? graph.cluster;
  }

  /**
   * Dropout whose mask depends on the rows' ids, and so not on which worker holds them.
   *
   * @param rowIds - the owned rows' global ids by default; `graph.arcIds` for values on arcs
   */
  dropout<T extends Input>(x: T, rate: number, rowIds = this.graph.drawIds): T {
    const key = rate === 0 ? undefined : this.nextKey();
    return key === undefined ? x : dropRows(x, rowIds, key, rate);
  }

  /** A fresh random key in training, and none in evaluation. */
  nextKey(): number | undefined {
    return this.step && deriveKey(this.step.key, this.draws++);
  }

  /**
   * A unit of memory: its intermediates are freed at its end, and recomputed if the job asks.
   * Every tensor that `body` reads, but for parameters and constants, must be among `inputs`.
   */
  block<In extends Tensor[], Out extends Tensor[]>(
    inputs: [...In],
    body: (inputs: In) => [...Out],
  ): Out {
    if (!this.step?.recompute) return tf.tidy(() => body(inputs));

    const firstDraw = this.draws;
    let runs = 0;
    const repeatable = (tensors: Tensor[]): Tensor[] => {
      const outer = this.replaying;
      this.draws = firstDraw;
      this.replaying ||= runs++ > 0;
      const outputs = body(tensors as In);
      this.replaying = outer;
      return outputs;
    };
    return recompute(repeatable, inputs) as Out;
  }

  /**
   * Runs one block for each layer, each on the state that the one before it returned.
   *
   * @param given - tensors that every layer reads
   */
  stack<State extends Tensor[], Layer>(
    initial: [...State],
    layers: readonly Layer[],
    body: (state: State, layer: Layer, given: Tensor2D[]) => [...State],
    given: readonly Tensor2D[] = [],
  ): State {
    const { length } = initial;
    return iterate<State>(initial, layers.length, (state, index) =>
      this.block<Tensor[], State>([...state, ...given], (all) =>
        body(all.slice(0, length) as State, layers[index], all.slice(length) as Tensor2D[]),
      ),
    );
  }
}
