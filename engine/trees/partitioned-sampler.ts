/**
 * Wilson's trees with no worker holding more than its shard. In each round the workers pop their
 * local cycles, share where each arrow that crosses between them leads next, and pop the cycles of
 * that small map. All trees share the rounds.
 */
import { heaviestNodes } from '../algorithms/components.js';
import { Mail } from '../algorithms/mail.js';
import { firstAbove } from '../algorithms/search.js';
import type { ShardGraph } from '../shard-graph.js';
import { Arrows } from './arrows.js';
import { LocalPopper, ROOTED } from './local-popper.js';
import { popLimit } from './whole-sampler.js';

/** A trap that spans two workers costs a round for every pop, so rounds have their own limit. */
const MOST_ROUNDS = 20_000;

/**
 * @returns for each key, every owned row's arc to its parent; or nothing if a walk was trapped
 */
export function samplePartitioned(
  graph: ShardGraph,
  keys: readonly number[],
  onRound: (done: number, most: number) => void,
): Int32Array[] | undefined {
  const { cluster, columnSlots, nodes } = graph;
  const arrows = new Arrows(graph);
  const isRoot = heaviestNodes(graph);
  const roots = cluster.sum(isRoot.reduce((count, flag) => count + flag, 0));
  const mostPops = popLimit(nodes, cluster.sum(graph.pattern.arcs), roots);
  const trees = keys.map((key) => new LocalPopper(graph, arrows, isRoot, key));

  // A place is a slot in one tree. Places ascend with the workers' ranks.
  const placeOf = (column: number, tree: number): number =>
    columnSlots[column] * keys.length + tree;

  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const mail = new Mail(graph);
    trees.forEach((popper, tree) => {
      popper.settle(mostPops);
      for (const column of popper.crossings) mail.send(columnSlots[column], tree, 0);
    });
    const pops = cluster.sumArrays(Float64Array.from(trees, (popper) => popper.pops));
    if (pops.some((count) => count > mostPops)) return undefined;

    const arrivals: number[] = [];
    mail.deliver()((row, tree) => arrivals.push(row * keys.length + tree));
    const entries = Float64Array.from(arrivals)
      .sort()
      .filter((entry, i, all) => entry !== all[i - 1]);
    const rowOf = (entry: number): number => Math.floor(entry / keys.length);
    const treeOf = (entry: number): number => entry % keys.length;

    const places = cluster.concatenate(
      entries.map((entry) => placeOf(rowOf(entry), treeOf(entry))),
    );
    const onwards = cluster.concatenate(
      entries.map((entry) => {
        const exit = trees[treeOf(entry)].exits[rowOf(entry)];
        return exit === ROOTED ? ROOTED : placeOf(exit, treeOf(entry));
      }),
    );

    const indexOf = (place: number): number => firstAbove(places, place) - 1;
    const fates = followArrows(
      Int32Array.from(onwards, (place) => (place === ROOTED ? ROOTED : indexOf(place))),
    );
    if (!fates.includes(Fate.cycle)) return trees.map(({ arcs }) => arcs);

    for (const entry of entries) {
      const fate = fates[indexOf(placeOf(rowOf(entry), treeOf(entry)))];
      if (fate === Fate.cycle) trees[treeOf(entry)].popToExit(rowOf(entry));
    }
    trees.forEach((popper, tree) => {
      popper.close((column) => fates[indexOf(placeOf(column, tree))] === Fate.rooted);
    });
    onRound(round, MOST_ROUNDS);
  }
  return undefined;
}

const Fate = { unseen: 0, onTrail: 1, rooted: 2, cycle: 3, intoCycle: 4 } as const;

/** What becomes of each index under a map to another index or to `ROOTED`. */
function followArrows(next: Int32Array): Uint8Array {
  const fates = new Uint8Array(next.length);
  const relabel = (from: number, fate: number): void => {
    for (let at = from; at !== ROOTED && fates[at] === Fate.onTrail; at = next[at])
      fates[at] = fate;
  };

  for (let start = 0; start < next.length; start++) {
    let end = start;
    for (; end !== ROOTED && fates[end] === Fate.unseen; end = next[end]) fates[end] = Fate.onTrail;

    const rooted = end === ROOTED || fates[end] === Fate.rooted;
    relabel(end, Fate.cycle);
    relabel(start, rooted ? Fate.rooted : Fate.intoCycle);
  }
  return fates;
}
