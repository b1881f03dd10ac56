/**
 * Who may use the dashboard. The page sends the token in a header, never in a cookie, so no other
 * site can make a browser act with it.
 */
import { createHmac, randomBytes } from 'node:crypto';
import { isLoopback } from '../../gpu-worker/rpc/address.js';
import { type Security, secretsMatch } from '../../gpu-worker/rpc/security.js';
import { Refusal, type Request } from './web-server.js';

const LINK_LIFE_MS = 300_000;

export class Access {
  private readonly key = randomBytes(32);

  constructor(private readonly security: Security) {}

  check(request: Request): void {
    const { token } = this.security;
    const given = request.headers.authorization;
    if (!token) {
      this.refuseOtherSites(request);
    } else if (!secretsMatch(given ?? '', `Bearer ${token}`)) {
      throw new Refusal(401, given ? 'The token is wrong.' : 'A token is required.');
    }
  }

  /** A link cannot send a header, so it carries a pass for its own path, good for a few minutes. */
  passFor(path: string, expiry = Date.now() + LINK_LIFE_MS): string {
    const signature = createHmac('sha256', this.key).update(`${expiry} ${path}`);
    return `${expiry}.${signature.digest('base64url')}`;
  }

  checkPass(path: string, pass: string): void {
    const expiry = Number.parseInt(pass, 10);
    if (expiry > Date.now() && secretsMatch(pass, this.passFor(path, expiry))) return;
    throw new Refusal(403, 'This link has expired. Follow it again from the dashboard.');
  }

  /** Any site that the user visits can send to loopback, or point a name of its own there. */
  private refuseOtherSites({ headers: { host = '', origin } }: Request): void {
    const name = host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
    if (!this.security.insecure && !isLoopback({ host: name, port: 0 })) {
      throw new Refusal(403, 'Without a token, the dashboard answers only as localhost.');
    }
    if (origin !== undefined && origin.replace(/^https?:\/\//, '') !== host) {
      throw new Refusal(403, 'The dashboard takes no requests from other sites.');
    }
  }
}
