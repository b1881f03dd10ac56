import type { Graph } from '../../graph/graph.js';
import { LARGEST_SIZE } from '../options.js';
import { type Assignment, FIRST_PAIR, OWN_TIE, ROW_END } from './assignment.js';
import type { MoveRater } from './local-search.js';

/** Rating a node reads all its neighbours' rows. This bound keeps dense graphs in linear time. */
const PASSES_PER_ROUND = 3;
/** A node with many neighbours is not rated unless this fraction of them is in one other part. */
const MANY_NEIGHBOURS = 8;
const LEAST_PULL = 0.25;

/**
 * Rates moves by the halo rows that they save. A node is sent once to each other part that it has
 * a neighbour in, so a move changes what the node itself and each of its neighbours must send.
 */
export class VolumeRater implements MoveRater {
  gain = 0;
  /** [parts]: neighbours that the part already owns or receives. Valid for candidates only. */
  private readonly present: Int32Array;

  /** Arcs that may still be read. After that, no node has a move. */
  private allowance: number;

  constructor(
    private readonly assignment: Assignment,
    rounds: number,
  ) {
    const { nodes, offsets } = assignment.graph;
    this.allowance = PASSES_PER_ROUND * rounds * offsets[nodes];
    this.present = new Int32Array(assignment.parts);
  }

  hold(): number {
    return 2;
  }

  bestTarget(node: number): number {
    const { assignment, present } = this;
    const { rows, partOf } = assignment;
    const { offsets, targets, arcWeights, arcMask } = assignment.graph;
    const row = assignment.row(node);
    const end = rows[row + ROW_END];
    if (end === row + FIRST_PAIR || this.allowance < 0) return -1;

    let pull = 0;
    for (let pair = row + FIRST_PAIR; pair < end; pair += 2) {
      present[rows[pair]] = 0;
      pull = Math.max(pull, rows[pair + 1]);
    }
    const degree = offsets[node + 1] - offsets[node];
    if (degree > MANY_NEIGHBOURS && pull < LEAST_PULL * rows[row + OWN_TIE]) return -1;
    this.allowance -= degree;

    // The node is no longer sent to its new part, but is to its old one if neighbours stay there.
    const from = partOf[node];
    let saved = rows[row + OWN_TIE] > 0 ? 0 : 1;
    let neighbours = 0;
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      if (targets[arc] === node) continue;
      neighbours++;
      saved += this.tally(targets[arc], from, arcWeights[arc & arcMask]);
    }

    let best = -1;
    for (let pair = row + FIRST_PAIR; pair < end; pair += 2) {
      const part = rows[pair];
      const added = neighbours - present[part];
      const gain = saved - added;
      if ((best < 0 || gain > this.gain) && assignment.fits(node, part)) {
        best = part;
        this.gain = gain;
      }
    }
    return best;
  }

  /**
   * Notes where a neighbour is present. Returns 1 if `from` receives it only for this arc's weight.
   */
  private tally(neighbour: number, from: number, weight: number): number {
    const { assignment, present } = this;
    const { rows } = assignment;
    const row = assignment.row(neighbour);
    let sole = 0;

    present[assignment.partOf[neighbour]]++;
    for (let pair = row + FIRST_PAIR, end = rows[row + ROW_END]; pair < end; pair += 2) {
      present[rows[pair]]++;
      if (rows[pair] === from && rows[pair + 1] === weight) sole = 1;
    }
    return sole;
  }
}

/** A whole row, in the integer units of `volumeWeights`. */
const ROW_WEIGHT = 32;

/**
 * Arc weights whose cut stands in for the halo on coarse levels. A node's row is sent once however
 * many of its arcs are cut, so each arc bears 1/degree of a row for each of its ends.
 */
export function volumeWeights({ nodes, offsets, targets }: Graph): Int32Array {
  // The weights total at most 2 × (arcs + rowWeight × nodes), which must stay below 2^31.
  const rowWeight = Math.min(ROW_WEIGHT, Math.floor((LARGEST_SIZE - offsets[nodes]) / nodes));
  const shareOf = new Uint8Array(nodes);
  for (let node = 0; node < nodes; node++) {
    shareOf[node] = Math.ceil(rowWeight / Math.max(1, offsets[node + 1] - offsets[node]));
  }

  const weights = new Int32Array(offsets[nodes]);
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      weights[arc] = shareOf[node] + shareOf[targets[arc]];
    }
  }
  return weights;
}
