import type { Command } from 'commander';
import { MONITORING_SETTINGS } from '../../coordinator/monitoring/settings.js';
import { COORDINATOR_SETTINGS } from '../../coordinator/settings.js';
import { KAFKA_SETTINGS } from '../../gpu-worker/kafka/settings.js';
import { SERVER_SECURITY_SETTINGS } from '../../gpu-worker/rpc/security-settings.js';
import { resolveSettings } from '../../gpu-worker/setting.js';
import { HEALTH_SETTINGS } from '../../gpu-worker/settings.js';
import { addSettingFlags } from '../flags.js';
import { printLines } from '../output.js';
import { onFirstSignal } from '../signals.js';

const SETTINGS = {
  ...COORDINATOR_SETTINGS,
  ...MONITORING_SETTINGS,
  ...HEALTH_SETTINGS,
  ...SERVER_SECURITY_SETTINGS,
  ...KAFKA_SETTINGS,
};

export function addCoordinator(program: Command): void {
  const command = program
    .command('coordinator')
    .description("Run a standing cluster's coordinator, which stores graphs and queues jobs");
  addSettingFlags(command, SETTINGS).action(coordinatorCommand);
}

async function coordinatorCommand(flags: Record<string, unknown>): Promise<void> {
  const settings = resolveSettings(SETTINGS, flags);
  const { loadCredentials } = await import('../../gpu-worker/credentials.js');
  const { Coordinator } = await import('../../coordinator/coordinator.js');
  const { Monitor } = await import('../../coordinator/monitoring/monitor.js');
  const { withHealth } = await import('../../gpu-worker/rpc/health.js');

  const security = loadCredentials(settings);
  await withHealth(settings.health, async (health) => {
    const coordinator = new Coordinator(settings, security, { durable: true });
    health.addTo(coordinator.server);
    const address = await coordinator.start();
    const monitor = new Monitor(coordinator.parts, security);

    try {
      const stopped = new Promise((resolve) => onFirstSignal(resolve));
      printLines([`Listening on ${address}`, ...(await monitor.start(settings, address))]);
      health.setReady(true);
      await stopped;
    } finally {
      health.setReady(false);
      await coordinator.drain();
      monitor.close();
    }
  });
}
