import type { Shard } from './shard.js';

/** Which rows a shard needs from the others, and where its arcs find them. */
export interface HaloPlan {
  /** Per arc: an owned row, or the owned row count plus a position in the halo. */
  readonly columns: Int32Array;
  /** [parts + 1]: the halo positions that each part supplies. */
  readonly haloOffsets: Int32Array;
  /** [halo rows]: each halo row's number within its owner, ascending for each owner. */
  readonly ownerRows: Int32Array;
}

export function planHalo({
  part,
  starts,
  slots,
}: Pick<Shard, 'part' | 'starts' | 'slots'>): HaloPlan {
  const parts = starts.length - 1;
  const haloOffsets = new Int32Array(parts + 1);
  if (parts === 1) return { columns: slots, haloOffsets, ownerRows: new Int32Array(0) };

  // A bit per slot with running counts ranks the halo in 2 bits a node, with no sort or hash.
  const first = starts[part];
  const end = starts[part + 1];
  const needed = new Int32Array((starts[parts] >>> 5) + 1);
  for (let arc = 0; arc < slots.length; arc++) {
    const slot = slots[arc];
    if (slot < first || slot >= end) needed[slot >>> 5] |= 1 << slot;
  }

  const before = new Int32Array(needed.length + 1);
  for (let word = 0; word < needed.length; word++) {
    before[word + 1] = before[word] + countBits(needed[word]);
  }
  const position = (slot: number): number =>
    before[slot >>> 5] + countBits(needed[slot >>> 5] & ~(-1 << slot));

  const columns = new Int32Array(slots.length);
  for (let arc = 0; arc < slots.length; arc++) {
    const slot = slots[arc];
    columns[arc] = slot >= first && slot < end ? slot - first : end - first + position(slot);
  }

  const ownerRows = new Int32Array(before[needed.length]);
  let filled = 0;
  for (let owner = 0; owner < parts; owner++) {
    for (let slot = starts[owner]; slot < starts[owner + 1]; slot++) {
      if ((needed[slot >>> 5] >>> slot) & 1) ownerRows[filled++] = slot - starts[owner];
    }
    haloOffsets[owner + 1] = filled;
  }
  return { columns, haloOffsets, ownerRows };
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
