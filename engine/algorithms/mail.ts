import { GrowingArray } from '../../graph/growing-array.js';
import type { DenseMatrix } from '../../graph/node-data.js';
import { join } from '../collectives.js';
import type { ShardGraph } from '../shard-graph.js';
import { ownerOf } from './search.js';

/**
 * Collects records of three integers, each for the owner of a slot, and delivers them all at once.
 */
export class Mail {
  private readonly bags: GrowingArray<Int32Array>[];

  constructor(private readonly graph: ShardGraph) {
    this.bags = Array.from({ length: graph.cluster.size }, () => new GrowingArray(Int32Array));
  }

  send(slot: number, first: number, second: number): void {
    const { starts } = this.graph;
    const owner = ownerOf(starts, slot);
    const bag = this.bags[owner];
    bag.push(slot - starts[owner]);
    bag.push(first);
    bag.push(second);
  }

  /** A collective. Returns a function that visits what arrived here, and may be called again. */
  deliver(): (visit: (row: number, first: number, second: number) => void) => void {
    const bags = this.graph.cluster.allToAll(this.bags.map((bag) => bag.view()));
    return (visit) => {
      for (const bag of bags) {
        for (let i = 0; i < bag.length; i += 3) visit(bag[i], bag[i + 1], bag[i + 2]);
      }
    };
  }
}

/** A collective: gives each row to the owner of its slot. Every slot must come from one worker. */
export function sendToOwners(
  graph: ShardGraph,
  slots: Int32Array,
  matrix: DenseMatrix,
): DenseMatrix {
  const { cluster, starts, rows } = graph;
  const { width } = matrix;
  const bags = Array.from({ length: cluster.size }, () => new GrowingArray(Float32Array));
  const places = bags.map(() => new GrowingArray(Int32Array));
  slots.forEach((slot, row) => {
    const owner = ownerOf(starts, slot);
    places[owner].push(slot - starts[owner]);
    bags[owner].append(matrix.values.subarray(row * width, (row + 1) * width));
  });

  const received = join(cluster.allToAll(bags.map((bag) => bag.view())));
  const values = new Float32Array(rows * width);
  join(cluster.allToAll(places.map((each) => each.view()))).forEach((row, i) => {
    values.set(received.subarray(i * width, (i + 1) * width), row * width);
  });
  return { kind: 'dense', rows, width, values };
}
