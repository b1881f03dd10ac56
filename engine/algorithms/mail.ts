import { GrowingArray } from '../../graph/growing-array.js';
import type { ShardGraph } from '../shard-graph.js';
import { ownerOf } from './search.js';

/** Collects records of three integers, each for the owner of a slot, and delivers them all at once. */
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
