import type { Logger } from '../../gpu-worker/log.js';
import type { Limits } from '../../proto/generated/v1.js';
import type { JobTable } from '../jobs/job-table.js';
import type { Scheduler } from '../jobs/scheduler.js';
import type { Announcer } from '../publishing/announcer.js';
import type { Retention } from '../store/retention.js';
import type { Store } from '../store/store.js';
import type { Roster } from '../workers/roster.js';

/** The parts of a coordinator that its gRPC handlers work with. */
export interface CoordinatorParts {
  readonly store: Store;
  readonly jobs: JobTable;
  readonly roster: Roster;
  readonly scheduler: Scheduler;
  readonly retention: Retention;
  readonly announcer: Announcer;
  readonly limits: Limits;
  readonly log: Logger;
}
