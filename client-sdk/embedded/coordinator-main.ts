import { removeWorkFolder } from '../results/work-folder.js';
import { serveParent } from './child.js';
import type { CoordinatorStart } from './messages.js';
import { isWorthResuming } from './resume.js';

serveParent(async (parent) => {
  const { settings, credentials, place, resumableJob } = await parent.next<CoordinatorStart>();
  parent.onDeath(() => {
    if (!resumableJob || !isWorthResuming(place, resumableJob)) removeWorkFolder(place);
  });

  const { Coordinator } = await import('../../coordinator/coordinator.js');
  const coordinator = new Coordinator(settings, credentials, { durable: false });
  coordinator.parts.roster.on('lost', (lostWorker: string) => parent.tell({ lostWorker }));
  parent.tell({ ready: true, address: await coordinator.start() });
});
