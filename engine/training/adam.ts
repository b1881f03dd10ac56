import { type AdamStep, kernels } from '../kernels.js';
import type { Parameter } from '../layers/parameters.js';
import { retain } from '../lifetime.js';
import { weightedSum } from '../operators/weighted-sum.js';
import { type Tensor, tf, type Variable } from '../tensorflow.js';

const BETA1 = 0.9;
const BETA2 = 0.999;
const EPSILON = 1e-8;

export interface AdamSettings {
  /** `adam` adds the decay to the gradient; `adamw` shrinks the weights directly. */
  readonly optimiser: 'adam' | 'adamw';
  readonly learningRate: number;
  readonly weightDecay: number;
}

/** Adam (Kingma and Ba 2015) and AdamW (Loshchilov and Hutter 2019), with parameter groups. */
export class Adam {
  /** The first and second moments of each parameter, by name, for checkpoints. */
  readonly moments = new Map<string, Variable>();

  constructor(
    private readonly parameters: readonly Parameter[],
    private readonly settings: AdamSettings,
  ) {
    for (const { name, variable } of parameters) {
      for (const moment of ['mean', 'square']) {
        const zeros = tf.tidy(() => tf.variable(tf.zerosLike(variable)));
        this.moments.set(`${moment}/${name}`, retain(zeros));
      }
    }
  }

  /**
   * @param count - the number of this step, from 1
   * @param pace - a factor on every learning rate
   */
  step(gradients: readonly Tensor[], count: number, pace = 1): void {
    this.parameters.forEach((parameter, index) => {
      const moment = (kind: string): Variable =>
        this.moments.get(`${kind}/${parameter.name}`) as Variable;
      const [weights, mean, square] = [parameter.variable, moment('mean'), moment('square')];

      tf.tidy(() => {
        const state = [weights, gradients[index], mean, square];
        const step = this.coefficients(parameter, count, pace);
        const next = kernels.fused?.adamStep(state, step) ?? composedStep(state, step);
        weights.assign(next[0]);
        mean.assign(next[1]);
        square.assign(next[2]);
      });
    });
  }

  private coefficients(parameter: Parameter, count: number, pace: number): AdamStep {
    const rate = pace * (parameter.learningRate ?? this.settings.learningRate);
    const decay = parameter.weightDecay ?? this.settings.weightDecay;
    const decoupled = this.settings.optimiser === 'adamw';

    // Both bias corrections fold into the step size and epsilon.
    const correction = Math.sqrt(1 - BETA2 ** count);
    return {
      beta1: BETA1,
      beta2: BETA2,
      stepSize: (rate * correction) / (1 - BETA1 ** count),
      epsilon: EPSILON * correction,
      penalty: decoupled ? 0 : decay,
      shrink: decoupled ? 1 - rate * decay : 1,
    };
  }
}

function composedStep([weights, gradient, mean, square]: Tensor[], step: AdamStep): Tensor[] {
  const g = weightedSum(1, gradient, step.penalty, weights);
  const m = weightedSum(step.beta1, mean, 1 - step.beta1, g);
  const v = weightedSum(step.beta2, square, 1 - step.beta2, tf.square(g));
  const direction = tf.div(m, tf.add(tf.sqrt(v), step.epsilon));
  return [weightedSum(step.shrink, weights, -step.stepSize, direction), m, v];
}
