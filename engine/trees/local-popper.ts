import type { ShardGraph } from '../shard-graph.js';
import type { Arrows } from './arrows.js';
import { ROOT } from './wilson.js';

/** The exit of a row whose arrows lead to a root. Such a row never changes again. */
export const ROOTED = -1;
const UNKNOWN = -2;
const ON_TRAIL = -3;

/** One tree's arrows on one worker's rows, with the cycles that lie within them popped. */
export class LocalPopper {
  /** [owned rows]: the arc of the arrow on top. */
  readonly arcs: Int32Array;
  /** [owned rows]: the halo column at which the arrows from each row first leave, or `ROOTED`. */
  readonly exits: Int32Array;
  /** The halo column of each arrow that leaves this worker and is not yet rooted. */
  crossings: number[] = [];
  pops = 0;

  private readonly popped: Int32Array;
  private readonly trail: Int32Array;
  /** The rows that are not yet rooted. */
  private open: Int32Array;

  constructor(
    private readonly graph: ShardGraph,
    private readonly arrows: Arrows,
    isRoot: Uint8Array,
    private readonly key: number,
  ) {
    this.arcs = graph.globalIds.map((_, row) => (isRoot[row] ? ROOT : arrows.draw(key, row, 0)));
    this.exits = this.arcs.map((arc) => (arc === ROOT ? ROOTED : UNKNOWN));
    this.popped = new Int32Array(graph.rows);
    this.trail = new Int32Array(graph.rows);
    this.open = this.arcs.map((_, row) => row);
  }

  /** Pops local cycles until none is left or `pops` passes the limit. */
  settle(mostPops: number): void {
    const { arcs, exits, trail } = this;
    const { rows, columns } = this.graph.pattern;
    this.crossings = [];
    for (const row of this.open) if (exits[row] !== ROOTED) exits[row] = UNKNOWN;

    for (const start of this.open) {
      let length = 0;
      let row = start;
      while (row < rows && exits[row] < ROOTED) {
        if (exits[row] === ON_TRAIL) {
          do {
            exits[trail[--length]] = UNKNOWN;
            this.pop(trail[length]);
          } while (trail[length] !== row);
          if (this.pops > mostPops) return;
        }
        exits[row] = ON_TRAIL;
        trail[length++] = row;
        row = columns[arcs[row]];
      }

      if (row >= rows) this.crossings.push(row);
      const exit = row >= rows ? row : exits[row];
      while (length > 0) exits[trail[--length]] = exit;
    }
  }

  /** Pops the arrows from a row to where they leave, which are part of a cycle across workers. */
  popToExit(entry: number): void {
    const { rows, columns } = this.graph.pattern;
    for (let row = entry; row < rows; ) {
      const next = columns[this.arcs[row]];
      this.pop(row);
      row = next;
    }
  }

  /** Closes the rows whose exit is now known to lead to a root. */
  close(leadsToRoot: (column: number) => boolean): void {
    const { exits, open } = this;
    const { rows, columnCount } = this.graph.pattern;
    const rooted = new Uint8Array(columnCount - rows);
    for (const column of this.crossings) rooted[column - rows] = Number(leadsToRoot(column));

    let kept = 0;
    for (const row of open) {
      if (exits[row] === ROOTED || rooted[exits[row] - rows]) exits[row] = ROOTED;
      else open[kept++] = row;
    }
    this.open = open.subarray(0, kept);
  }

  private pop(row: number): void {
    this.arcs[row] = this.arrows.draw(this.key, row, ++this.popped[row]);
    this.pops++;
  }
}
