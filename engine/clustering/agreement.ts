import type { Collectives } from '../collectives.js';

/** The hypergeometric law has no mass worth summing beyond this many deviations. */
const DEVIATIONS = 12;

export interface Agreement {
  /** Mutual information less its expectation by chance, over the mean entropy less the same. */
  readonly ami: number;
  /** Mutual information over the geometric mean of the entropies. */
  readonly nmi: number;
}

export interface Grouping {
  /** [owned rows]; a negative value leaves the node out. */
  readonly values: Int32Array;
  readonly groups: number;
}

/** How far two groupings of the nodes agree (Vinh et al. 2010). */
export function agreement(cluster: Collectives, a: Grouping, b: Grouping): Agreement {
  const local = new Int32Array(a.groups * b.groups);
  a.values.forEach((group, row) => {
    if (group >= 0 && b.values[row] >= 0) local[group * b.groups + b.values[row]]++;
  });
  const table = cluster.sumArrays(local);

  const [ofA, ofB] = [new Int32Array(a.groups), new Int32Array(b.groups)];
  table.forEach((count, at) => {
    ofA[Math.floor(at / b.groups)] += count;
    ofB[at % b.groups] += count;
  });
  const total = ofA.reduce((sum, count) => sum + count, 0);
  const entropy = (counts: Int32Array): number =>
    counts.reduce((sum, n) => (n > 0 ? sum - (n / total) * Math.log(n / total) : sum), 0);

  const [first, second] = [entropy(ofA), entropy(ofB)];
  if (first === 0 || second === 0)
    return { ami: Number(first === second), nmi: Number(first === second) };

  const mutual = Math.max(0, first + second - entropy(table));
  const expected = expectedInformation(ofA, ofB, total);
  const room = (first + second) / 2 - expected;
  return {
    ami: room > 1e-12 ? (mutual - expected) / room : 1,
    nmi: mutual / Math.sqrt(first * second),
  };
}

/** The mean mutual information of random groupings with these sizes. */
function expectedInformation(ofA: Int32Array, ofB: Int32Array, n: number): number {
  const logFactorial = new Float64Array(n + 1);
  for (let i = 2; i <= n; i++) logFactorial[i] = logFactorial[i - 1] + Math.log(i);
  const logChoose = (all: number, some: number): number =>
    logFactorial[all] - logFactorial[some] - logFactorial[all - some];

  let expected = 0;
  for (const a of ofA) {
    for (const b of ofB) {
      const mean = (a * b) / n;
      const reach = DEVIATIONS * (Math.sqrt(mean) + 1);
      const most = Math.min(a, b, mean + reach);

      for (let both = Math.max(1, a + b - n, Math.ceil(mean - reach)); both <= most; both++) {
        const chance = Math.exp(logChoose(a, both) + logChoose(n - a, b - both) - logChoose(n, b));
        expected += chance * (both / n) * Math.log(both / mean);
      }
    }
  }
  return expected;
}
