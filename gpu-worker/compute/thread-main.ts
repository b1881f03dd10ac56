/** The compute thread: opens the device once, then runs each task that it is sent. */
import { parentPort, workerData } from 'node:worker_threads';
import { loadMethodFiles } from '../../methods/custom/load.js';
import { prepareMethod } from '../../methods/registry.js';
import { loadAddon } from '../devices/cpu/addon.js';
import { openDevice } from '../devices/device.js';
import { toFailure } from '../failure.js';
import type { LocalTask, ThreadMessage, ThreadStart } from './messages.js';
import { runTask } from './run-task.js';

function tell(message: ThreadMessage): void {
  parentPort?.postMessage(message);
}

async function answer(work: () => Promise<ThreadMessage>): Promise<void> {
  try {
    tell(await work());
  } catch (error) {
    tell({ kind: 'failed', failure: toFailure(error), stack: (error as Error)?.stack });
  }
}

await answer(async () => {
  const start = workerData as ThreadStart;
  await loadMethodFiles(start.methodFiles);
  const device = await openDevice(start, (text) => tell({ kind: 'notice', text }));
  loadAddon()?.addon.watchStopFlag(start.stopFlag);
  return { kind: 'ready', device };
});

parentPort?.on('message', (task: LocalTask) =>
  answer(async () => {
    await prepareMethod(task.method);
    return { kind: 'done', usage: runTask(task, tell) };
  }),
);
