/** Bounds that keep a small damaged or hostile file from taking the machine's memory. */
import { badInput } from '../errors.js';

const MIB = 2 ** 20;

/** A METIS line for a node with seven million neighbours fits. */
export const MAX_LINE_BYTES = 64 * MIB;

/** Of a quoted cell or an attribute. An unclosed quote is found within this many bytes. */
export const MAX_VALUE_BYTES = 4 * MIB;

export const MAX_COLUMNS = 2 ** 24;

/** Edge lists shrink about 3 to 20 times, sparse matrices up to 200, and bombs about 1,000. */
const MAX_EXPANSION = 250;
const FREE_EXPANSION_BYTES = 64 * MIB;

/** Nodes that a header may declare without any entry to show for them. */
const FREE_NODES = 2 ** 24;
const MAX_NODES_PER_ENTRY = 64;

/** Real files nest a handful of levels. */
const MAX_DEPTH = 100;

export function checkDepth(place: string, depth: number): void {
  if (depth > MAX_DEPTH) {
    throw badInput(
      `${place} nests over ${MAX_DEPTH} levels deep. Check that it is the right file.`,
    );
  }
}

/** Attributes become a table, whose size is quadratic if each node names its own. */
export function checkAttributeCells(place: string, cells: number, values: number): void {
  if (cells > FREE_NODES + MAX_NODES_PER_ENTRY * values) {
    throw badInput(`${place}: the nodes have too many different attributes. Export fewer of them.`);
  }
}

export function checkExpansion(
  place: string,
  packedBytes: number,
  unpackedBytes: number,
  remedy = 'If the file is genuine, unpack it first',
): void {
  if (unpackedBytes > FREE_EXPANSION_BYTES && unpackedBytes > MAX_EXPANSION * packedBytes) {
    throw badInput(
      `${place} expands more than ${MAX_EXPANSION} times, like a decompression bomb. ${remedy}.`,
    );
  }
}

/** Call once the entries have been read, and before anything is allocated for each node. */
export function checkDeclaredNodes(place: string, nodes: number, entries: number): void {
  if (nodes > Math.min(2 ** 31 - 2, FREE_NODES + MAX_NODES_PER_ENTRY * entries)) {
    throw badInput(
      `${place} declares ${nodes} nodes for ${entries} entries, which is not plausible. ` +
        'Correct the size, or save the graph as an edge list.',
    );
  }
}
