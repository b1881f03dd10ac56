import { deriveKey, uniform } from '../../graph/random.js';
import type { Context } from '../context.js';
import type { Tensor2D } from '../tensorflow.js';
import { SkipGram, type SkipGramOptions } from './skip-gram.js';
import { Walker, type WalkOptions } from './walker.js';

/** A batch of this many places stays in the last-level cache. */
const MOST_BATCH_PLACES = 16_384;
/** Walks are drawn this many batches at a time, since each crossing of shards is an exchange. */
const BATCHES_PER_DRAW = 32;

export interface Node2vecOptions extends WalkOptions, SkipGramOptions {
  /** Walks from each node. */
  readonly walks: number;
  /** It falls linearly to zero. */
  readonly learningRate: number;
}

/** node2vec (Grover and Leskovec 2016). @returns [owned rows, dimensions] */
export function node2vecEmbeddings(context: Context, options: Node2vecOptions): Tensor2D {
  const { graph } = context;
  const { nodes } = graph;
  const { length, negatives } = options;

  // A batch visits a node about once at most, so that its step is close to many small ones.
  const batchWalks = Math.max(
    2 * negatives + 1,
    Math.floor(Math.min(nodes, MOST_BATCH_PLACES) / length),
  );
  const idOfSlot = graph.cluster.concatenate(graph.globalIds);
  const walker = new Walker(graph, options);
  const model = new SkipGram(graph, options, { batchWalks, idOfSlot, key: context.key('vectors') });

  const total = options.walks * nodes;
  const nextOrigins = originsInRandomOrder(idOfSlot, context.key('origins'));
  for (let done = 0, draw = 0; done < total; draw++) {
    const origins = nextOrigins(Math.min(BATCHES_PER_DRAW * batchWalks, total - done));
    const walks = walker.walk(origins, deriveKey(context.key('walks'), draw));

    for (let start = 0; start < origins.length; start += batchWalks) {
      const batch = walks.subarray(start * length, (start + batchWalks) * length);
      model.step(batch, options.learningRate * (1 - (done + start) / total));
    }
    done += origins.length;
    context.progress({ phase: 'walks', done, total });
  }
  return model.finish();
}

/** Deals out every slot once in each round, in an order that depends only on the nodes' ids. */
function originsInRandomOrder(idOfSlot: Int32Array, key: number): (count: number) => Int32Array {
  const nodes = idOfSlot.length;
  const deck = new Int32Array(nodes);
  idOfSlot.forEach((id, slot) => {
    deck[id] = slot;
  });

  let dealt = 0;
  const deal = (): number => {
    const top = dealt % nodes;
    const round = Math.floor(dealt++ / nodes);
    const picked = top + Math.floor(uniform(key, round, top) * (nodes - top));
    const slot = deck[picked];
    deck[picked] = deck[top];
    deck[top] = slot;
    return slot;
  };
  return (count) => new Int32Array(count).map(deal);
}
