/** What DGDGL's two networks learn from, in one step. */
import { untaped } from '../../engine/autograd/tape.js';
import type { Collectives } from '../../engine/collectives.js';
import { kernels } from '../../engine/kernels.js';
import { softplus } from '../../engine/operators/activations.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';
import { squaredError } from '../../engine/training/losses.js';
import { inOrder } from '../../graph/growing-array.js';
import { pick } from '../../graph/pick.js';
import { namedKey, uniform } from '../../graph/random.js';
import { cleaned, noised, signalAt, thinned, toppedUp, withTime } from './diffusion.js';
import { joinPairs, type Pairs, pickPairs } from './draft.js';
import { type PairHead, rangeOf, View } from './judge.js';
import {
  cleanNodes,
  type Denoiser,
  type Discriminator,
  judgeNodes,
  type Original,
  widthOf,
} from './networks.js';

/** The true edges that one step learns from, beside as many false ones. */
const MOST_EXAMPLES = 50_000;
/** The discriminator never sees more of the edges than this, so that some are left to judge. */
export const MOST_SHOWN = 0.8;
const FORGED_NODES = 0.2;

export interface Lesson {
  readonly cluster: Collectives;
  readonly original: Original;
  /** ρ: the share of the edges below which random ones are added. */
  readonly floor: number;
  readonly key: number;
  /** From 0 to 1. */
  readonly time: number;
}

function thinnedView({ cluster, original: { draft }, floor, key }: Lesson, shown: number) {
  const { kept, lost } = thinned(draft, shown, namedKey(key, 'edges'));
  const view = new View(
    cluster,
    toppedUp(draft.with(kept), floor * draft.size, namedKey(key, 'filler')),
  );
  const share = MOST_EXAMPLES / lost.length;
  return { view, hidden: lost.filter((edge) => uniform(key, edge, 1) < share) };
}

/** This worker's share of the mean logistic loss. @param isReal - of the owned items */
function logisticLoss(logits: Tensor2D, isReal: Int32Array, count: number): Scalar {
  const signs = tf.tensor2d(
    Float32Array.from(isReal, (real) => 1 - 2 * real),
    [isReal.length, 1],
  );
  return tf.mul(tf.sum(softplus(tf.mul(logits, signs))), 1 / Math.max(count, 1));
}

const total = (terms: (Scalar | undefined)[]): Scalar =>
  terms.filter((term) => term !== undefined).reduce((sum, term) => tf.add(sum, term));

export function denoiserLoss(network: Denoiser, lesson: Lesson): Scalar {
  const { cluster, original, key, time } = lesson;
  const signal = signalAt(time);
  const { view, hidden } = thinnedView(lesson, signal);
  const { globalIds, nodes } = view.graph;

  const clean = original.nodes && kernels.gatherRows(original.nodes, globalIds);
  const x = clean && noised(clean, signal, globalIds, namedKey(key, 'nodes'));
  const own = network.trunk(view, x, signal);
  const states = view.everyones(own);

  const pairs = joinPairs(
    pickPairs(original.draft.edges, hidden),
    view.draft.proposals(hidden.length, namedKey(key, 'pairs')),
  );
  const share = rangeOf(cluster, pairs.sources.length);
  const logits = network.missing(view, states, pickPairs(pairs, share));

  const ofNodes =
    x &&
    clean &&
    network.nodes &&
    tf.mul<Scalar>(
      squaredError(cleanNodes(network.nodes, view, own, x, signal), clean),
      1 / nodes / widthOf(x),
    );
  return total([
    logisticLoss(
      logits,
      share.map((pair) => Number(pair < hidden.length)),
      pairs.sources.length,
    ),
    ofNodes,
    original.edges &&
      network.edges &&
      edgeFeatureLoss(network.edges, view, states, original.edges, lesson),
  ]);
}

/**
 * On some of all the edges, at a time of their own, since they are drawn once the graph is whole.
 */
function edgeFeatureLoss(
  head: PairHead,
  view: View,
  states: Tensor2D,
  features: Tensor2D,
  { cluster, original, key }: Lesson,
): Scalar {
  const { size, edges } = original.draft;
  const all = inOrder(size).filter((edge) => uniform(key, edge, 2) < MOST_EXAMPLES / size);
  const own = pick(all, rangeOf(cluster, all.length));
  const signal = signalAt(uniform(key, 0, 3));

  const clean = kernels.gatherRows(features, own);
  const f = noised(clean, signal, own, namedKey(key, 'edge features'));
  const guess = cleaned(f, head(view, states, pickPairs(edges, own), withTime(f, signal)), signal);
  return tf.mul(squaredError(guess, clean), 1 / Math.max(all.length * widthOf(f), 1));
}

/** Forgeries are the denoiser's guesses, and true features or ends in the wrong places. */
export function discriminatorLoss(
  network: Discriminator,
  generator: Denoiser,
  lesson: Lesson,
): Scalar {
  const { cluster, original, key, time } = lesson;
  const signal = signalAt(time);
  const { view, hidden } = thinnedView(lesson, Math.min(signal, MOST_SHOWN));
  const { globalIds, nodes } = view.graph;

  const isReal = globalIds.map((node) => Number(uniform(key, node, 4) >= FORGED_NODES));
  const x =
    original.nodes &&
    untaped(() => withForgeries(generator, view, original.nodes as Tensor2D, isReal, signal, key));
  const own = network.trunk(view, x, signal);

  const real = pickPairs(original.draft.edges, hidden);
  const third = Math.ceil(hidden.length / 3);
  const forged: Pairs[] = [
    view.draft.randomPairs(third, namedKey(key, 'random')),
    view.draft.proposals(third, namedKey(key, 'pairs')),
    original.edges
      ? pickPairs(real, inOrder(third))
      : view.draft.randomPairs(third, namedKey(key, 'more')),
  ];
  const pairs = joinPairs(real, ...forged);
  const share = rangeOf(cluster, pairs.sources.length);

  const sourceOf = (pair: number): number =>
    hidden[pair] ?? Math.floor(original.draft.size * uniform(key, pair, 5));
  const f =
    original.edges &&
    withTime(
      noised(
        kernels.gatherRows(original.edges, share.map(sourceOf)),
        signal,
        share,
        namedKey(key, 'edge features'),
      ),
      signal,
    );
  const logits = network.pairs(view, view.everyones(own), pickPairs(pairs, share), f);

  return total([
    logisticLoss(
      logits,
      share.map((pair) => Number(pair < hidden.length)),
      pairs.sources.length,
    ),
    x && network.nodes && logisticLoss(judgeNodes(network.nodes, view, own, x), isReal, nodes),
  ]);
}

function withForgeries(
  generator: Denoiser,
  view: View,
  all: Tensor2D,
  isReal: Int32Array,
  signal: number,
  key: number,
): Tensor2D {
  const { globalIds, nodes, rows } = view.graph;
  const swaps = (row: number): boolean => uniform(key, globalIds[row], 6) < 0.5;
  const sources = globalIds.map((node, row) =>
    !isReal[row] && swaps(row) ? Math.floor(nodes * uniform(key, node, 7)) : node,
  );
  const clean = kernels.gatherRows(all, sources);
  if (!generator.nodes) return clean;

  const before = noised(clean, signal, globalIds, namedKey(key, 'before'));
  const guess = cleanNodes(
    generator.nodes,
    view,
    generator.trunk(view, before, signal),
    before,
    signal,
  );
  const chosen = inOrder(rows).map((row) => (!isReal[row] && !swaps(row) ? rows + row : row));
  return noised(
    kernels.gatherRows(tf.concat([clean, guess]), chosen),
    signal,
    globalIds,
    namedKey(key, 'nodes'),
  );
}
