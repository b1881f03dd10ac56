/**
 * Planted communities with power-law degrees, in the manner of Chung and Lu: each node has an
 * expected degree, and both ends of an edge are drawn in proportion to it.
 */
import { buildGraph } from '../build.js';
import { GrowingArray } from '../growing-array.js';
import { deriveKey, namedKey, uniform } from '../random.js';
import { type GeneratorOptions, type GeneratorSettings, resolveOptions } from './options.js';
import { below, type PlantedGraph, shuffle } from './planted.js';

const DEGREE_EXPONENT = 2.5;

/** The largest expected degree, over the square root of the node count: 5,000 at a million. */
const HUB_SCALE = 5;

/** A hub links to at most this share of its community, and finds its other neighbours outside. */
const INSIDE_SHARE = 0.5;

/** Bounds the redraws of loops and repeats where a community is close to complete. */
const DRAWS_PER_EDGE = 8;

interface Edges {
  readonly sources: GrowingArray<Int32Array>;
  readonly targets: GrowingArray<Int32Array>;
}

export function communities(options: GeneratorOptions = {}): PlantedGraph {
  const settings = resolveOptions(options);
  const { nodes, seed, communities: count } = settings;
  const mixing = count === 1 ? 0 : settings.mixing;
  const wanted = (nodes * settings.degree) / 2;

  const order = Int32Array.from({ length: nodes }, (_, node) => node);
  shuffle(namedKey(seed, 'ids'), order);

  const degrees = expectedDegrees(settings);
  const groups = new Int32Array(nodes);
  const edges = { sources: new GrowingArray(Int32Array), targets: new GrowingArray(Int32Array) };
  edges.sources.reserve(Math.ceil(wanted) + count);
  edges.targets.reserve(Math.ceil(wanted) + count);

  // `degrees` follows `order`. What a community does not use of it is left for edges between them.
  for (let group = 0; group < count; group++) {
    const start = Math.floor((group * nodes) / count);
    const end = Math.floor(((group + 1) * nodes) / count);
    const members = order.subarray(start, end);
    for (const node of members) groups[node] = group;

    const inside = degrees
      .slice(start, end)
      .map((degree) => Math.min((1 - mixing) * degree, INSIDE_SHARE * members.length));
    for (let i = start; i < end; i++) degrees[i] -= inside[i - start];

    const share = Math.round((wanted * (1 - mixing) * members.length) / nodes);
    linkInside(members, inside, share, deriveKey(namedKey(seed, 'inside'), group), edges);
  }
  linkAcross(order, degrees, groups, Math.round(wanted * mixing), namedKey(seed, 'across'), edges);

  const list = { nodes, sources: edges.sources.view(), targets: edges.targets.view() };
  const labels = groups.map((group) => group % settings.classes);
  return { ...buildGraph(list, { directed: false }), groups, labels };
}

/** Pareto draws with about the given mean. */
function expectedDegrees({ nodes, degree, seed }: GeneratorSettings): Float32Array {
  const key = namedKey(seed, 'degrees');
  const least = (degree * (DEGREE_EXPONENT - 2)) / (DEGREE_EXPONENT - 1);
  const most = Math.max(degree, HUB_SCALE * Math.sqrt(nodes));

  return new Float32Array(nodes).map((_, i) =>
    Math.min(most, least * (1 - uniform(key, i, 0)) ** (-1 / (DEGREE_EXPONENT - 1))),
  );
}

/** Each index as often as its weight, rounded up: a uniform draw from it follows the weights. */
function lottery(weights: Float32Array): Int32Array {
  const tickets = new GrowingArray(Int32Array);
  for (let i = 0; i < weights.length; i++) {
    for (let ticket = 0; ticket < weights[i]; ticket++) tickets.push(i);
  }
  return tickets.view();
}

function linkInside(
  members: Int32Array,
  degrees: Float32Array,
  count: number,
  key: number,
  edges: Edges,
): void {
  const tickets = lottery(degrees);
  const pairs = new PairSet(count);

  for (let draw = 0, made = 0; made < count && draw < DRAWS_PER_EDGE * count; draw++) {
    const u = tickets[below(key, 2 * draw, tickets.length)];
    const v = tickets[below(key, 2 * draw + 1, tickets.length)];
    if (u === v || !pairs.add(Math.min(u, v), Math.max(u, v))) continue;

    edges.sources.push(members[u]);
    edges.targets.push(members[v]);
    made++;
  }
}

/** Repeats are rare between communities, and are left to merge. */
function linkAcross(
  order: Int32Array,
  degrees: Float32Array,
  groups: Int32Array,
  count: number,
  key: number,
  edges: Edges,
): void {
  const tickets = lottery(degrees).map((i) => order[i]);

  for (let draw = 0, made = 0; made < count && draw < DRAWS_PER_EDGE * count; draw++) {
    const u = tickets[below(key, 2 * draw, tickets.length)];
    const v = tickets[below(key, 2 * draw + 1, tickets.length)];
    if (groups[u] === groups[v]) continue;

    edges.sources.push(u);
    edges.targets.push(v);
    made++;
  }
}

/** An open-addressed set of pairs (u, v) with u < v, so that v = 0 marks a free slot. */
class PairSet {
  private readonly slots: Int32Array;

  constructor(capacity: number) {
    this.slots = new Int32Array(2 * 2 ** (33 - Math.clz32(capacity)));
  }

  /** False if the pair was there already. */
  add(u: number, v: number): boolean {
    const { slots } = this;
    const mask = slots.length - 1;

    let slot = (deriveKey(u, v) << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === u && slots[slot + 1] === v) return false;
    }
    slots[slot] = u;
    slots[slot + 1] = v;
    return true;
  }
}
