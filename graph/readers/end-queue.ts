import { type IdCollector, plainInteger } from '../ids/collector.js';
import { BATCH_SIZE } from '../ids/dictionary.js';
import type { EdgeRows } from './graph-file.js';

/** Holds back the text ids of edges, so that the dictionary can look them up a batch at a time. */
export class EndQueue {
  private bytes: Uint8Array = new Uint8Array(0);
  private count = 0;
  private readonly starts = new Int32Array(BATCH_SIZE);
  private readonly ends = new Int32Array(BATCH_SIZE);
  private readonly indices = new Int32Array(BATCH_SIZE);
  private readonly owners = new Int32Array(BATCH_SIZE);

  constructor(
    private readonly ids: IdCollector,
    private readonly edges: EdgeRows,
  ) {}

  /** Whether the two ends of another edge may not fit. */
  get full(): boolean {
    return this.count + 2 > BATCH_SIZE;
  }

  /**
   * The code of an id, or a stand-in that `flush` replaces.
   *
   * @param owner - r for the source of row r, and ~r for its target
   */
  code(bytes: Uint8Array, start: number, end: number, owner: number): number {
    const integer = plainInteger(bytes, start, end);
    if (integer >= 0) return integer;

    const { count } = this;
    if (count === 0) this.bytes = bytes;
    this.starts[count] = start;
    this.ends[count] = end;
    this.owners[count] = owner;
    this.count++;
    return 0;
  }

  /** Call between edges: when `full`, and before moving on to other bytes. */
  flush(): void {
    const { count, owners, indices } = this;
    const sources = this.edges.sources.values;
    const targets = this.edges.targets.values;
    this.ids.texts.addBatch(this.bytes, this.starts, this.ends, count, indices);

    for (let i = 0; i < count; i++) {
      const owner = owners[i];
      if (owner >= 0) sources[owner] = ~indices[i];
      else targets[~owner] = ~indices[i];
    }
    this.count = 0;
  }
}
