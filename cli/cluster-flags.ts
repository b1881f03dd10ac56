/** The flags by which a client finds a standing cluster and proves who it is. */
import type { Command } from 'commander';
import type { ConnectOptions } from '../client-sdk/index.js';
import { CLIENT_SECURITY_SETTINGS } from '../gpu-worker/rpc/security-settings.js';
import { optionalText, resolveSettings, seconds } from '../gpu-worker/setting.js';
import { addSettingFlags } from './flags.js';

const CLUSTER_SETTINGS = {
  coordinator: optionalText('ADDRESS', "The cluster's coordinator, as HOST:PORT"),
  reconnectTimeout: seconds('How long to keep trying when it goes out of reach', 120),
  ...CLIENT_SECURITY_SETTINGS,
};

export function addClusterFlags(command: Command): Command {
  return addSettingFlags(command, CLUSTER_SETTINGS);
}

/** Undefined where no coordinator is named, by flag, variable or `fallback`. */
export async function coordinatorOf(
  flags: object,
  fallback?: string,
): Promise<(ConnectOptions & { readonly address: string }) | undefined> {
  const settings = resolveSettings(CLUSTER_SETTINGS, { ...flags });
  const address = settings.coordinator ?? fallback;
  if (!address) return undefined;

  const { loadSecurity } = await import('../gpu-worker/rpc/load-security.js');
  return { address, reconnectSeconds: settings.reconnectTimeout, ...loadSecurity(settings) };
}
