import { HalographError } from '../../graph/errors.js';
import { deriveKey } from '../../graph/random.js';
import { differentiate } from '../autograd/tape.js';
import type { Collectives } from '../collectives.js';
import type { Context } from '../context.js';
import type { Parameter } from '../layers/parameters.js';
import { type Scalar, type Tensor, tf } from '../tensorflow.js';
import { Adam, type AdamSettings } from './adam.js';
import type { FitState, Position } from './checkpoint.js';
import { judge, type Metric } from './early-stopping.js';
import type { Scores } from './metrics.js';
import type { RowState } from './row-state.js';
import { loadVariables, type StoredTensors, storeVariables, type Variables } from './weights.js';

/** A loss this many times the first has diverged, though it may never overflow. */
const DIVERGED = 1000;
/** An epoch that takes longer shows how far it has come. */
const LONG_EPOCH_MS = 20_000;

export interface Schedule extends AdamSettings {
  readonly epochs: number;
  /** Epochs without a gain on validation before stopping; 0 never stops early. */
  readonly patience: number;
  readonly metric: Metric;
  /** Epochs over which the learning rate rises from zero. */
  readonly warmup?: number;
  /** Whether it then falls to zero along half a cosine. */
  readonly anneal?: boolean;
  /** The greatest length of the whole gradient; 0 for none. */
  readonly clip?: number;
}

/** What the loop needs of a model. It knows nothing of nodes, labels or graphs. */
export interface Trainable {
  /** Names the progress events and the random stream. */
  readonly phase: string;
  readonly parameters: readonly Parameter[];
  /** Optimiser steps in each epoch; 1 by default. */
  readonly steps?: number;
  /** What the model carries from one step to the next, besides its parameters. */
  readonly carried?: readonly RowState[];
  /** This worker's share of one step's loss, with randomness drawn from `key`. */
  loss(key: number, step: number, epoch: number): Scalar;
  /** Scores over all workers, which include `loss`. Without it, the last epoch is kept. */
  validate?(): Scores;
  /** Runs after each optimiser step, to put parameters back inside their constraints. */
  constrain?(): void;
}

export interface LoopHooks {
  readonly resume?: FitState;
  /** @param state - a collective, if the model carries rows */
  afterEpoch(epoch: number, state: () => FitState): void;
}

export function variablesOf(parameters: readonly Parameter[]): Variables {
  return new Map(parameters.map(({ name, variable }) => [name, variable]));
}

/** The one training loop. It leaves the parameters as they were at the best epoch. */
export function train(
  context: Context,
  model: Trainable,
  schedule: Schedule,
  { resume, afterEpoch }: LoopHooks,
): Position {
  const { phase, steps = 1, carried = [] } = model;
  const trained = model.parameters.filter(({ frozen }) => !frozen);
  const optimiser = new Adam(trained, schedule);
  const weights = variablesOf(model.parameters);
  const everything = new Map([...weights, ...optimiser.moments]);

  let position: Position = resume?.position ?? { epoch: 0 };
  let best = resume?.best ?? new Map();
  if (resume) {
    loadVariables(everything, resume.current);
    for (const state of carried) state.restore(resume.current);
  }
  const current = (): StoredTensors =>
    new Map([...storeVariables(everything), ...carried.flatMap((state) => state.store())]);

  const runStep = (epoch: number, step: number): number => {
    const count = (epoch - 1) * steps + step + 1;
    const key = deriveKey(context.key(phase), count);
    const { outputs, gradients } = differentiate(
      () => [model.loss(key, step, epoch)],
      trained.map(({ variable }) => variable),
    );

    const [loss, ...summed] = sumOverWorkers(context.cluster, [...outputs, ...gradients]);
    optimiser.step(clipped(summed, schedule.clip), count, paceAt(count / steps, schedule));
    model.constrain?.();
    return loss.dataSync()[0];
  };

  let shownAt = performance.now();
  while (!isOver(position, schedule)) {
    const epoch = position.epoch + 1;
    let loss = 0;
    for (let step = 0; step < steps; step++) {
      loss += tf.tidy(() => runStep(epoch, step)) / steps;
      if (steps > 1 && performance.now() - shownAt > LONG_EPOCH_MS) {
        context.progress({ phase, done: epoch - 1 + step / steps, total: schedule.epochs });
        shownAt = performance.now();
      }
    }
    shownAt = performance.now();

    const firstLoss = position.firstLoss ?? loss;
    const scores = tf.tidy(() => model.validate?.());
    if (
      !(loss <= DIVERGED * Math.max(Math.abs(firstLoss), 1)) ||
      !Number.isFinite(loss + (scores?.loss ?? 0))
    ) {
      throw divergence(epoch, loss, schedule);
    }

    const standing = scores && judge(position.standing, epoch, scores, schedule.metric);
    if (standing?.bestEpoch === epoch) best = storeVariables(weights);
    position = { epoch, firstLoss, standing };

    const metrics = { loss, ...prefixed('validation', scores) };
    context.progress({ phase, done: epoch, total: schedule.epochs, metrics });
    afterEpoch(epoch, () => ({ position, best, current: current() }));
  }

  if (position.standing) loadVariables(weights, best);
  return position;
}

/** The factor on the learning rate, for a step that ends at this fractional epoch. */
export function paceAt(epoch: number, { epochs, warmup = 0, anneal }: Schedule): number {
  if (epoch <= warmup) return epoch / warmup;
  return anneal ? (1 + Math.cos((Math.PI * (epoch - warmup)) / (epochs + 1 - warmup))) / 2 : 1;
}

function isOver({ epoch, standing }: Position, { epochs, patience }: Schedule): boolean {
  return epoch >= epochs || (patience > 0 && epoch - (standing?.lastGain ?? epoch) >= patience);
}

function flattened(tensors: Tensor[]): Float32Array {
  return tf.concat(tensors.map((tensor) => tf.reshape(tensor, [-1]))).dataSync<'float32'>();
}

function clipped(gradients: Tensor[], longest = 0): Tensor[] {
  if (longest === 0) return gradients;

  let squares = 0;
  for (const value of flattened(gradients)) squares += value * value;
  const factor = longest / Math.sqrt(squares);
  return factor < 1 ? gradients.map((gradient) => tf.mul(gradient, factor)) : gradients;
}

/** Sums all the tensors in one exchange. */
function sumOverWorkers(cluster: Collectives, tensors: Tensor[]): Tensor[] {
  if (cluster.size === 1) return tensors;

  const sums = cluster.sumArrays(flattened(tensors));
  let end = 0;
  return tensors.map(({ size, shape }) => {
    end += size;
    return tf.tensor(sums.subarray(end - size, end), shape);
  });
}

/** `{ loss }` becomes `{ validationLoss }`. */
export function prefixed(prefix: string, scores: Scores = {}): Scores {
  const entries = Object.entries(scores);
  return Object.fromEntries(
    entries.map(([name, value]) => [prefix + name[0].toUpperCase() + name.slice(1), value]),
  );
}

function divergence(epoch: number, loss: number, { learningRate }: Schedule): HalographError {
  return new HalographError(
    'failed',
    `Training diverged at epoch ${epoch}, where the loss was ${loss.toPrecision(3)}. Lower the ` +
      `learning rate (--set learningRate=${Math.min(learningRate / 10, 0.01)}), or scale the ` +
      'features (--set features=standard).',
  );
}
