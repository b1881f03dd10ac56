import type { ShardTask } from './task.js';

/** All that a method sees of its job. */
export class Context {
  constructor(readonly task: ShardTask) {}
}
