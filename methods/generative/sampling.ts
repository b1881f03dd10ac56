/** The reverse process: from noise and no edges to a graph, and then to its edges' features. */
import { differentiate } from '../../engine/autograd/tape.js';
import { join } from '../../engine/collectives.js';
import type { Context } from '../../engine/context.js';
import { kernels } from '../../engine/kernels.js';
import { iterate, onHost } from '../../engine/lifetime.js';
import { softplus } from '../../engine/operators/activations.js';
import { randomBlock } from '../../engine/solvers/blocks.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { inOrder } from '../../graph/growing-array.js';
import { deriveKey, namedKey, uniform } from '../../graph/random.js';
import { cleaned, signalAt, stepBack, toppedUp, withTime } from './diffusion.js';
import { Draft, joinPairs, NO_PAIRS, type Pairs, pickPairs } from './draft.js';
import { rangeOf, View } from './judge.js';
import {
  cleanNodes,
  type Denoiser,
  type Discriminator,
  judgeNodes,
  type Original,
} from './networks.js';

/** Pairs go through a network this many at a time. */
const CHUNK = 50_000;

export interface SamplingOptions {
  readonly steps: number;
  readonly candidates: number;
  readonly guidance: number;
  readonly floor: number;
}

export interface Sampler {
  readonly context: Context;
  readonly original: Original;
  readonly generator: Denoiser;
  readonly critic: Discriminator;
  readonly options: SamplingOptions;
}

/** Standardised features, as rows of all the nodes or edges. */
export interface Sample {
  readonly draft: Draft;
  readonly nodes?: Float32Array;
  readonly edges?: Float32Array;
}

const logSigmoid = (x: Tensor2D): Tensor2D => tf.neg(softplus(tf.neg(x)));

/**
 * A collective: what `compute` gives for each of `count` items, of which each worker does a share.
 */
export function inChunks(
  { cluster }: Context,
  count: number,
  compute: (items: Int32Array) => Tensor2D,
): Float32Array {
  const own = rangeOf(cluster, count);
  const parts: Float32Array[] = [new Float32Array(0)];
  for (let first = 0; first < own.length; first += CHUNK) {
    parts.push(
      onHost(() =>
        compute(own.subarray(first, first + CHUNK))
          .dataSync<'float32'>()
          .slice(),
      ),
    );
  }
  return cluster.concatenate(join(parts));
}

/** ∇ Σ log D at x, over all workers' rows. */
export function guidanceAt(x: Tensor2D, logits: (x: Tensor2D) => Tensor2D): Tensor2D {
  return differentiate(() => [tf.sum(logSigmoid(logits(x)))], [x]).gradients[0] as Tensor2D;
}

/** Draws `count` different pairs, each with a chance in proportion to e^score. */
function drawByScore(
  draft: Draft,
  pairs: Pairs,
  scores: Float32Array,
  count: number,
  key: number,
): Pairs {
  const lots = scores.map(
    (score, pair) => score - Math.log(-Math.log(uniform(key, pair, 0) + 2 ** -33)),
  );
  // Only the best need sorting. Repeats among them are few, and a later step makes up for any.
  const bar = lots.toSorted().at(-Math.min(4 * count, lots.length)) ?? 0;
  const best = inOrder(lots.length).filter((pair) => lots[pair] >= bar);
  return draft.distinct(
    pairs,
    count,
    best.sort((a, b) => lots[b] - lots[a] || a - b),
  );
}

export function sample(sampler: Sampler, nodes: number): Sample {
  const { context, original, generator, critic, options } = sampler;
  const { cluster } = context;
  const { steps, guidance } = options;
  const size = Math.round((original.draft.size * nodes) / original.draft.nodes);
  const rowIds = rangeOf(cluster, nodes);
  const blank = (rows: number, signal: number): Tensor2D | undefined =>
    original.edges && withTime(tf.fill([rows, original.edges.shape[1]], 0), signal);

  let draft = new Draft(nodes, NO_PAIRS, original.draft.directed);
  const start = original.nodes
    ? [randomBlock(rowIds, original.nodes.shape[1], context.key('sample'))]
    : [];

  const [last] = iterate<Tensor2D[]>(start, steps, ([x], step) => {
    const levels = [step, step + 1].map((done) => signalAt(1 - done / steps));
    const [signal, next] = levels;
    const key = deriveKey(context.key('sample'), step);
    const view = new View(cluster, toppedUp(draft, options.floor * size, namedKey(key, 'filler')));

    const own = generator.trunk(view, x, signal);
    const states = view.everyones(own);
    const judged = guidance > 0 ? view.everyones(critic.trunk(view, x, signal)) : undefined;

    const wanted = Math.round(next * size) - draft.size;
    const pairs = view.draft.proposals(
      Math.ceil(options.candidates * size),
      namedKey(key, 'pairs'),
    );
    const scores = inChunks(context, pairs.sources.length, (items) => {
      const some = pickPairs(pairs, items);
      const score = generator.missing(view, states, some);
      if (!judged) return score;
      return tf.add(
        score,
        tf.mul(logSigmoid(critic.pairs(view, judged, some, blank(items.length, signal))), guidance),
      );
    });
    draft = draft.with(
      joinPairs(draft.edges, drawByScore(draft, pairs, scores, wanted, namedKey(key, 'lots'))),
    );
    context.progress({ phase: 'sampling', done: step + 1, total: steps });
    if (!x || !generator.nodes || !critic.nodes) return [];

    const { nodes: verdicts } = critic;
    const push =
      judged &&
      tf.mul<Tensor2D>(
        guidanceAt(x, (at) => judgeNodes(verdicts, view, critic.trunk(view, at, signal), at)),
        guidance,
      );
    return [
      stepBack(
        [x, cleanNodes(generator.nodes, view, own, x, signal), push],
        levels,
        rowIds,
        namedKey(key, 'noise'),
      ),
    ];
  });

  const edges =
    original.edges &&
    sampleEdgeFeatures(sampler, new View(cluster, draft), last, original.edges.shape[1]);
  return { draft, nodes: last && cluster.concatenate(kernels.download(last)), edges };
}

function sampleEdgeFeatures(
  { context, generator, critic, options }: Sampler,
  view: View,
  x: Tensor2D | undefined,
  width: number,
): Float32Array | undefined {
  const { steps, guidance } = options;
  const { edges: head } = generator;
  const [states, judged] = [generator, critic].map((network) =>
    view.everyones(network.trunk(view, x, 1)),
  );
  const key = context.key('edge sample');

  return (
    head &&
    inChunks(context, view.draft.size, (items) => {
      const pairs = pickPairs(view.draft.edges, items);
      return iterate(randomBlock(items, width, key), steps, (f, step) => {
        const levels = [step, step + 1].map((done) => signalAt(1 - done / steps));
        const [signal] = levels;
        const clean = cleaned(f, head(view, states, pairs, withTime(f, signal)), signal);
        const push =
          guidance > 0
            ? tf.mul<Tensor2D>(
                guidanceAt(f, (at) => critic.pairs(view, judged, pairs, withTime(at, signal))),
                guidance,
              )
            : undefined;
        return stepBack([f, clean, push], levels, items, deriveKey(key, step));
      });
    })
  );
}
