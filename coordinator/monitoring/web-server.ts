/** An HTTP server whose handler may throw. */
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { explain } from '../../gpu-worker/failure.js';
import type { Logger } from '../../gpu-worker/log.js';
import { type Address, formatAddress } from '../../gpu-worker/rpc/address.js';
import type { Tls } from '../../gpu-worker/rpc/security.js';
import { badInput } from '../../graph/errors.js';

export type Response = http.ServerResponse;
export type Request = http.IncomingMessage;
export type Handler = (url: URL, request: Request, response: Response) => Promise<void>;

/** Ends a request with this status, and the message as plain text. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const HEADERS = new Map([
  ['cache-control', 'no-store'],
  ['referrer-policy', 'no-referrer'],
  ['x-content-type-options', 'nosniff'],
]);

export function send(response: Response, type: string, body: string | Buffer): void {
  response.setHeader('content-type', type).end(body);
}

export class WebServer {
  private readonly server: http.Server | https.Server;

  constructor(
    private readonly handle: Handler,
    private readonly log: Logger,
    private readonly tls?: Tls,
  ) {
    const { ca, cert, key, mutual } = tls ?? {};
    this.server = tls
      ? https.createServer({ ca, cert, key, requestCert: mutual })
      : http.createServer();
    this.server.on('request', (request, response) => void this.answer(request, response));
  }

  /**
   * @param flag - the one that chose the address
   * @returns the server's URL
   */
  async listen(address: Address, flag: string): Promise<string> {
    try {
      await once(this.server.listen(address), 'listening');
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const reason = code === 'EADDRINUSE' ? 'the port is taken' : message;
      throw badInput(
        `Cannot listen on ${formatAddress(address)}: ${reason}. Change ${flag}.`,
        error,
      );
    }

    const { port } = this.server.address() as AddressInfo;
    return `${this.tls ? 'https' : 'http'}://${formatAddress({ ...address, port })}`;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async answer(request: Request, response: Response): Promise<void> {
    try {
      response.setHeaders(HEADERS);
      const target = `http://coordinator${request.url}`;
      if (!URL.canParse(target)) throw new Refusal(400, 'That is not a path.');
      await this.handle(new URL(target), request, response);
    } catch (err) {
      if (response.headersSent || response.destroyed) return void response.destroy();
      if (!(err instanceof Refusal)) this.log.error({ err }, 'an HTTP request failed');

      response.statusCode = err instanceof Refusal ? err.status : 500;
      if (response.statusCode === 401) response.setHeader('www-authenticate', 'Bearer');
      send(response, 'text/plain; charset=utf-8', `${explain(err).message}\n`);
    }
  }
}
