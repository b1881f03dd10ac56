/**
 * A worker can join before DNS knows its name, or while DNS still gives its predecessor's address.
 * Dialling it then would fail at once, and use up all of a job's attempts within a second.
 */
import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Address, parseAddress } from '../rpc/address.js';

const RETRY_MS = 250;
/** An address that nobody has any more may never answer. */
const CONNECT_MS = 2000;
/** Ends before the peers' own deadline, so that the failure names the right worker. */
const SHARE_OF_LINK_TIMEOUT = 0.8;

/** Waits for each named peer to take a connection. If one never does, the real dial says why. */
export async function findPeers(
  addresses: readonly string[],
  linkTimeoutSeconds: number,
  signal: AbortSignal,
): Promise<void> {
  const deadline = performance.now() + 1000 * SHARE_OF_LINK_TIMEOUT * linkTimeoutSeconds;
  let missing = addresses.map((each) => parseAddress(each)).filter(({ host }) => !isIP(host));

  while (missing.length > 0 && performance.now() < deadline) {
    const answers = await Promise.all(missing.map(takesConnection));
    missing = missing.filter((_address, index) => !answers[index]);
    if (missing.length > 0) await sleep(RETRY_MS);
    signal.throwIfAborted();
  }
}

function takesConnection(address: Address): Promise<boolean> {
  const socket = connect(address);
  return once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) })
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
