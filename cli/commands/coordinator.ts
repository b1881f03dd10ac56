import type { Command } from 'commander';
import { COORDINATOR_SETTINGS } from '../../coordinator/settings.js';
import { SERVER_SECURITY_SETTINGS } from '../../gpu-worker/rpc/security-settings.js';
import { resolveSettings } from '../../gpu-worker/setting.js';
import { addSettingFlags } from '../flags.js';
import { printLines } from '../output.js';
import { onFirstSignal } from '../signals.js';

const SETTINGS = { ...COORDINATOR_SETTINGS, ...SERVER_SECURITY_SETTINGS };

export function addCoordinator(program: Command): void {
  const command = program
    .command('coordinator')
    .description("Run a standing cluster's coordinator, which stores graphs and queues jobs");
  addSettingFlags(command, SETTINGS).action(coordinatorCommand);
}

async function coordinatorCommand(flags: Record<string, unknown>): Promise<void> {
  const settings = resolveSettings(SETTINGS, flags);
  const { loadSecurity } = await import('../../gpu-worker/rpc/load-security.js');
  const { Coordinator } = await import('../../coordinator/coordinator.js');

  const coordinator = new Coordinator(settings, loadSecurity(settings), { durable: true });
  const address = await coordinator.start();
  const stopped = new Promise((resolve) => onFirstSignal(resolve));
  printLines([`Listening on ${address}`]);

  await stopped;
  await coordinator.drain();
}
