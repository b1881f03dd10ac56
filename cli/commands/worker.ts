import type { Command } from 'commander';
import { KAFKA_SETTINGS } from '../../gpu-worker/kafka/settings.js';
import { SERVER_SECURITY_SETTINGS } from '../../gpu-worker/rpc/security-settings.js';
import { resolveSettings } from '../../gpu-worker/setting.js';
import { HEALTH_SETTINGS, WORKER_SETTINGS } from '../../gpu-worker/settings.js';
import { addSettingFlags } from '../flags.js';
import { onFirstSignal } from '../signals.js';

const SETTINGS = {
  ...WORKER_SETTINGS,
  ...HEALTH_SETTINGS,
  ...SERVER_SECURITY_SETTINGS,
  ...KAFKA_SETTINGS,
};

export function addWorker(program: Command): void {
  const command = program.command('worker').description('Run a worker of a standing cluster');
  addSettingFlags(command, SETTINGS).action(workerCommand);
}

async function workerCommand(flags: Record<string, unknown>): Promise<void> {
  const settings = resolveSettings(SETTINGS, flags);
  const { loadCredentials } = await import('../../gpu-worker/credentials.js');
  const { withHealth } = await import('../../gpu-worker/rpc/health.js');
  const { Worker } = await import('../../gpu-worker/worker.js');

  const security = loadCredentials(settings);
  await withHealth(settings.health, (health) => {
    const worker = new Worker(settings, security);
    health.addTo(worker.server);
    worker.onReadiness = health.setReady;
    onFirstSignal(() => worker.drain());
    return worker.run();
  });
}
