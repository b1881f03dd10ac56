import { loadKafkaAccess } from './kafka/load-access.js';
import type { KafkaAccess } from './kafka/settings.js';
import { loadSecurity } from './rpc/load-security.js';
import type { Security } from './rpc/security.js';

/** A server's secrets. They are kept apart from its settings, which may be shown. */
export interface Credentials extends Security {
  readonly kafka?: KafkaAccess;
}

export function loadCredentials(
  settings: Parameters<typeof loadSecurity>[0] & Parameters<typeof loadKafkaAccess>[0],
): Credentials {
  return { ...loadSecurity(settings), kafka: loadKafkaAccess(settings) };
}
