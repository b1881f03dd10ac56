/** Who may talk to whom: the token, TLS, and the rule that leaving loopback needs both. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { badInput } from '../../graph/errors.js';
import { type Address, formatAddress, isLoopback } from './address.js';

/** Certificates and keys in PEM form. */
export interface Tls {
  /** The authority that signed the other side's certificate. The system's by default. */
  readonly ca?: Buffer | string;
  readonly cert?: Buffer | string;
  readonly key?: Buffer | string;
  /** A server then admits only callers whose certificate `ca` signed. */
  readonly mutual?: boolean;
}

export interface Security {
  readonly token?: string;
  readonly tls?: Tls;
  /** Allows other hosts than loopback without a token or TLS. */
  readonly insecure?: boolean;
}

const SHORTEST_TOKEN = 16;
const MAKE_ONE = 'Make one with "openssl rand -hex 32".';

export function checkListening(address: Address, { token, tls, insecure }: Security): void {
  checkCharacters(token);
  if (token && token.length < SHORTEST_TOKEN) {
    throw badInput(`The token has fewer than ${SHORTEST_TOKEN} characters. ${MAKE_ONE}`);
  }
  if (tls && !(tls.cert && tls.key)) {
    throw badInput('Listening with TLS needs both --tls-cert and --tls-key.');
  }
  if (tls?.mutual && !tls.ca) {
    throw badInput('--tls-mutual needs --tls-ca, the authority that signs callers.');
  }
  if (isLoopback(address) || insecure || (token && tls)) return;

  throw badInput(
    `Listening on ${formatAddress(address)} opens the cluster to the network, which needs a ` +
      'token (--token-file or HALOGRAPH_TOKEN) and TLS (--tls-cert and --tls-key). ' +
      'On a network that you trust entirely, pass --insecure instead.',
  );
}

export function checkDialling(address: Address, { token, tls, insecure }: Security): void {
  checkCharacters(token);
  if (isLoopback(address) || tls || insecure) return;

  throw badInput(
    `Connecting to ${formatAddress(address)} without TLS would expose the token and the data. ` +
      'Pass --tls-ca FILE (or --tls for a public certificate), or --insecure on a trusted network.',
  );
}

function checkCharacters(token: string | undefined): void {
  if (token && !/^[\x21-\x7e]+$/.test(token)) {
    throw badInput(`The token must be printable ASCII without spaces. ${MAKE_ONE}`);
  }
}

/** Takes the same time however much of a guess is right, and whatever its length. */
export function secretsMatch(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}
