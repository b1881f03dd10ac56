/** The life of an embedded cluster's process, seen from inside: it lasts as long as its parent. */
import { on } from 'node:events';
import { toFailure } from '../../gpu-worker/failure.js';
import type { ChildMessage } from './messages.js';

export interface Parent {
  next<Message>(): Promise<Message>;
  tell(message: ChildMessage): void;
  /** Sets what to do, synchronously, if the parent dies. */
  onDeath(cleanUp: () => void): void;
}

export function serveParent(serve: (parent: Parent) => Promise<void>): void {
  const messages = on(process, 'message');
  let cleanUp = (): void => {};

  // `exit` would wait for a native kernel to return, and nothing here needs saving.
  const die = (): void => {
    try {
      cleanUp();
    } finally {
      process.kill(process.pid, 'SIGKILL');
    }
  };
  process.on('disconnect', die);
  if (!process.connected) die();

  // A terminal sends these to the whole group. The parent decides what follows.
  for (const signal of ['SIGINT', 'SIGHUP'] as const) process.on(signal, () => {});

  const parent: Parent = {
    next: async () => (await messages.next()).value[0],
    tell: (message) => void process.send?.(message, () => {}),
    onDeath(action) {
      cleanUp = action;
    },
  };
  serve(parent).catch((error) => parent.tell({ failure: toFailure(error) }));
}
