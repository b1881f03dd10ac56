import { ComputeThread } from '../../gpu-worker/compute/compute-thread.js';
import { serveParent } from './child.js';
import type { WorkerStart } from './messages.js';

serveParent(async (parent) => {
  const { settings, credentials } = await parent.next<WorkerStart>();

  // The device opens while this thread loads gRPC and the coordinator finds its port.
  const thread = new ComputeThread(settings, console.error);
  const { Worker } = await import('../../gpu-worker/worker.js');
  const coordinator = await parent.next<string>();
  await thread.ready;

  const running = new Worker({ ...settings, coordinator }, credentials, thread).run();
  parent.tell({ ready: true });
  await running;
});
