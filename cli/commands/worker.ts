import type { Command } from 'commander';
import { SERVER_SECURITY_SETTINGS } from '../../gpu-worker/rpc/security-settings.js';
import { resolveSettings } from '../../gpu-worker/setting.js';
import { WORKER_SETTINGS } from '../../gpu-worker/settings.js';
import { addSettingFlags } from '../flags.js';
import { onFirstSignal } from '../signals.js';

const SETTINGS = { ...WORKER_SETTINGS, ...SERVER_SECURITY_SETTINGS };

export function addWorker(program: Command): void {
  const command = program.command('worker').description('Run a worker of a standing cluster');
  addSettingFlags(command, SETTINGS).action(workerCommand);
}

async function workerCommand(flags: Record<string, unknown>): Promise<void> {
  const settings = resolveSettings(SETTINGS, flags);
  const { loadSecurity } = await import('../../gpu-worker/rpc/load-security.js');
  const { Worker } = await import('../../gpu-worker/worker.js');

  const worker = new Worker(settings, loadSecurity(settings));
  onFirstSignal(() => worker.drain());
  await worker.run();
}
