import { badInput } from '../graph/errors.js';
import type { NodeIds } from '../graph/node-ids.js';
import type { Assignment, TaskId, TaskUsage } from '../proto/generated/v1.js';
import { toFailure } from './failure.js';
import { finalVersionOf } from './kafka/target.js';
import { Publisher } from './publisher.js';
import { pickColumns, readColumns, type StoredColumns } from './rows/columns.js';
import { partRows, type RowSource, storedRange } from './rows/source.js';
import { readNodeIds } from './storage/node-files.js';
import type { Computed, TaskHost } from './task.js';
import { TaskFiles } from './task-files.js';

const PROGRESS_INTERVAL_MS = 100;

/**
 * Publishes a worker's share of a final result. The coordinator asks for it only once the result
 * is stored, so every copy of a record is the same, whichever attempt or worker sent it.
 */
export class PublishTask {
  private readonly stopped = new AbortController();
  private readonly files: TaskFiles;
  private readonly finished: Promise<void>;
  private shownAt = 0;

  /** @param computed - what this worker made earlier in the same attempt */
  constructor(
    private readonly id: TaskId,
    private readonly assignment: Assignment,
    private readonly host: TaskHost,
    private readonly computed?: Computed,
  ) {
    this.files = new TaskFiles(assignment, host.coordinator, host.folders, this.stopped.signal);
    this.finished = this.run().catch((err) => {
      if (this.stopped.signal.aborted) return;
      host.log.warn({ err }, 'publication failed');
      host.tell({ failed: { task: id, failure: toFailure(err) } });
    });
  }

  async release(): Promise<void> {
    this.stopped.abort();
    await this.finished;
    await this.files.discard();
  }

  private async run(): Promise<void> {
    const { id: task, host, files, computed } = this;
    const { spec, kafka } = this.assignment;
    if (!spec || !kafka) throw badInput('The assignment describes no publication.');
    const publisher = new Publisher(task, kafka, host.security.kafka, this.stopped.signal);

    const ids = readNodeIds(computed?.nodeIds ?? (await files.fetch('node-ids')));
    const columns = readColumns(await files.fetch('columns'));
    const rows = this.ownRows(ids, columns) ?? (await this.evenShare(ids, columns));

    const usage = (): Partial<TaskUsage> => ({
      ...computed?.usage,
      publishedRecords: (computed?.usage.publishedRecords ?? 0) + publisher.records,
    });
    await publisher.sendFinal(finalVersionOf(spec), rows, (done) => {
      const isDue = performance.now() - this.shownAt >= PROGRESS_INTERVAL_MS;
      if (!isDue && done < rows.indices.length) return;

      this.shownAt = performance.now();
      const progress = { phase: 'publishing', done, total: columns.rows };
      host.tell({ progress: { task, progress, usage: usage() } });
    });

    host.log.info({ topic: kafka.topic, records: publisher.records }, 'rows published');
    host.tell({ done: { task, usage: usage() } });
  }

  private ownRows(ids: NodeIds, columns: StoredColumns): RowSource | undefined {
    const { inPlace, peers } = this.assignment;
    // A lone worker's embeddings, if it wrote them in the store, have become the stored result.
    if (!this.computed || (inPlace && peers.length === 1)) return undefined;

    // The coordinator has renumbered the clusters, so its columns are the ones that count.
    const own = partRows(ids, this.computed.outputs);
    return { ...own, ...pickColumns(columns, own.indices) };
  }

  private async evenShare(ids: NodeIds, columns: StoredColumns): Promise<RowSource> {
    const { peers } = this.assignment;
    const boundary = (rank: number): number => Math.floor((columns.rows * rank) / peers.length);
    const share = storedRange(ids, columns, '', [
      boundary(this.id.rank),
      boundary(this.id.rank + 1),
    ]);

    const length = 4 * share.width * share.indices.length;
    if (length === 0) return share;
    const embeddings = await this.files.fetchRange('embeddings', share.embeddings.offset, length);
    return { ...share, embeddings };
  }
}
