/**
 * Reverse-mode differentiation over TensorFlow.js's tape.
 *
 * Its own backward pass keeps every saved activation and every gradient until the end. This one
 * frees each as soon as it has been used, which is what lets a million-row model fit.
 */
import { HalographError } from '../../graph/errors.js';
import { type Tensor, tf } from '../tensorflow.js';
import { type InputGradient, registerRules, sumToShape } from './rules.js';

/** One recorded step. Its inputs and outputs may be disposed: only ids and shapes are read. */
export interface Step {
  readonly kernelName: string;
  readonly inputs: Record<string, Tensor>;
  readonly outputs: Tensor[];
  readonly saved: Tensor[];
  readonly gradient?: (gradients: (Tensor | null)[]) => Record<string, InputGradient>;
}

interface TapeState {
  activeTape: Step[] | null;
  gradientDepth: number;
  kernelDepth: number;
}

/** Runs `body` with this tape, or with none, and then puts back whatever was being recorded. */
function withTape<Result>(tape: Step[] | null, body: () => Result): Result {
  const state = tf.engine().state as unknown as TapeState;
  const { activeTape, gradientDepth, kernelDepth } = state;

  Object.assign(state, { activeTape: tape, gradientDepth: tape ? 1 : 0, kernelDepth: 0 });
  try {
    return body();
  } finally {
    Object.assign(state, { activeTape, gradientDepth, kernelDepth });
  }
}

/** Computes tensors through which no gradient flows, and frees the intermediate ones. */
export function untaped<Result extends Tensor | Tensor[] | undefined>(body: () => Result): Result {
  return withTape(null, () => tf.tidy(body));
}

/** The same values, as a constant of the computation. */
export function detached<T extends Tensor>(x: T): T {
  return untaped(() => tf.clone(x));
}

/** Records `forward`, hands the tape to `use`, and frees whatever the tape still holds. */
export function record<Result>(
  forward: () => Tensor[],
  use: (outputs: Tensor[], tape: Step[]) => Result,
): Result {
  registerRules();
  const tape: Step[] = [];
  try {
    const outputs = withTape(tape, () => tf.tidy(forward));
    return withTape(null, () => use(outputs, tape));
  } finally {
    for (const step of tape) tf.dispose(step.saved);
  }
}

export interface Differentiated {
  readonly outputs: Tensor[];
  /** One for each of `wanted`; zeros for one that the outputs do not depend on. */
  readonly gradients: Tensor[];
}

/**
 * The gradient of Σ outputs · seeds, where the seeds are ones by default.
 *
 * With several workers, this is the local part of the gradient of the sum over all workers.
 */
export function differentiate(
  forward: () => Tensor[],
  wanted: readonly Tensor[],
  seeds?: readonly Tensor[],
): Differentiated {
  return record(forward, (outputs, tape) => {
    const gradients = new GradientTable();
    outputs.forEach((output, i) => {
      gradients.add(output, () => seeds?.[i] ?? tf.onesLike(output));
    });

    const live = dependants(tape, wanted);
    for (const step of tape.toReversed()) {
      const incoming = step.outputs.map((output) => gradients.take(output));
      if (incoming.some(Boolean)) stepBack(step, incoming, live, gradients);
      for (const tensor of [...incoming, ...step.saved]) tensor?.dispose();
    }
    return { outputs, gradients: wanted.map((x) => gradients.take(x) ?? tf.fill(x.shape, 0)) };
  });
}

/** The ids of the given tensors and of all that were computed from them. */
function dependants(tape: readonly Step[], sources: readonly Tensor[]): Set<number> {
  const live = new Set(sources.map(({ id }) => id));
  for (const { inputs, outputs } of tape) {
    if (!Object.values(inputs).some((input) => live.has(input?.id))) continue;
    for (const { id } of outputs) live.add(id);
  }
  return live;
}

function stepBack(
  { kernelName, inputs, gradient }: Step,
  incoming: (Tensor | null)[],
  live: Set<number>,
  gradients: GradientTable,
): void {
  const needed = Object.keys(inputs).filter((name) => live.has(inputs[name]?.id));
  if (needed.length === 0) return;
  if (!gradient) throw new HalographError('failed', `The operation ${kernelName} has no gradient.`);

  tf.tidy(() => {
    const rules = gradient(incoming);
    return needed.map((name) => gradients.add(inputs[name], () => rules[name](inputs)));
  });
}

/** The gradients summed so far, each an own handle that can be disposed alone. */
class GradientTable {
  private readonly sums = new Map<number, Tensor>();

  add(x: Tensor, compute: () => Tensor): Tensor {
    const previous = this.sums.get(x.id);
    const sum = tf.tidy(() => {
      const gradient = sumToShape(compute(), x.shape);
      return previous ? tf.add(previous, gradient) : tf.clone(gradient);
    });

    previous?.dispose();
    this.sums.set(x.id, sum);
    return sum;
  }

  take(x: Tensor): Tensor | null {
    const sum = this.sums.get(x.id) ?? null;
    this.sums.delete(x.id);
    return sum;
  }
}
