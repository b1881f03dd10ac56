import type { Pattern } from '../kernels.js';

export interface PairOptions {
  readonly length: number;
  /** How many steps apart two nodes of a walk may be and still count as a pair. */
  readonly window: number;
  /** Noise pairs for each true pair. */
  readonly negatives: number;
}

/**
 * Which places of a [walks, length] batch are scored against each other. It is the same for every
 * batch: a place is paired with the next few of its own walk and, as noise, with one place in each
 * of the next few walks. Walks start in random order, so those are random nodes.
 */
export interface TokenPairs {
  /** Each pair once. */
  readonly once: Pattern;
  /** Each pair from both of its ends. */
  readonly twice: Pattern;
  /** [arcs of `twice`]: the arc of `once`. */
  readonly pairOfArc: Int32Array;
  /** [pairs] */
  readonly weights: Float32Array;
  /** [pairs]: the weight of a true pair, and 0 for noise. */
  readonly targets: Float32Array;
}

/** @param walks - more than `negatives`, so that no walk is its own noise */
export function tokenPairs(walks: number, options: PairOptions): TokenPairs {
  const { length, window, negatives } = options;
  const reach = Math.min(window, length - 1);
  const places = walks * length;

  // word2vec draws each window's size at random, which on average weighs a pair like this.
  const nearness = (steps: number): number => (window - steps + 1) / window;
  let noiseWeight = 0;
  for (let steps = 1; steps <= reach; steps++) {
    noiseWeight += (nearness(steps) * (length - steps)) / length;
  }

  const offsets = new Int32Array(places + 1);
  const partners: number[] = [];
  const weights: number[] = [];
  const targets: number[] = [];
  const add = (partner: number, weight: number, target: number): void => {
    partners.push(partner);
    weights.push(weight);
    targets.push(target);
  };

  for (let place = 0; place < places; place++) {
    const step = place % length;
    for (let steps = 1; steps <= reach && step + steps < length; steps++) {
      add(place + steps, nearness(steps), nearness(steps));
    }
    for (let later = 1; later <= negatives; later++) {
      add((place + later * length) % places, noiseWeight, 0);
    }
    offsets[place + 1] = partners.length;
  }

  const once = { rows: places, offsets, columns: Int32Array.from(partners) };
  return {
    once,
    ...fromBothEnds(once),
    weights: Float32Array.from(weights),
    targets: Float32Array.from(targets),
  };
}

function fromBothEnds({
  rows,
  offsets,
  columns,
}: Pattern): Pick<TokenPairs, 'twice' | 'pairOfArc'> {
  const starts = new Int32Array(rows + 1);
  for (const column of columns) starts[column + 1]++;
  for (let row = 0; row < rows; row++) {
    starts[row + 1] += starts[row] + offsets[row + 1] - offsets[row];
  }

  const next = starts.slice();
  const others = new Int32Array(2 * columns.length);
  const pairOfArc = new Int32Array(others.length);
  const add = (row: number, other: number, pair: number): void => {
    others[next[row]] = other;
    pairOfArc[next[row]++] = pair;
  };
  for (let row = 0; row < rows; row++) {
    for (let pair = offsets[row]; pair < offsets[row + 1]; pair++) {
      add(row, columns[pair], pair);
      add(columns[pair], row, pair);
    }
  }
  return { twice: { rows, offsets: starts, columns: others }, pairOfArc };
}
