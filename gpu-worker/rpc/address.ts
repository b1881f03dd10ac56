import { isIP } from 'node:net';
import { badInput, quote } from '../../graph/errors.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export const DEFAULT_PORT = 7420;

const HOST_AND_PORT = /^(?:\[([\da-f:.]+)\]|(\w[\w.-]{0,252}))(?::(\d{1,5}))?$/i;

/** Reads HOST, HOST:PORT or [IPv6]:PORT, and none of gRPC's other forms, such as socket paths. */
export function parseAddress(text: string, defaultPort = DEFAULT_PORT): Address {
  const [, bracketed, name, port = defaultPort] = HOST_AND_PORT.exec(text) ?? [];
  const host = bracketed && isIP(bracketed) === 6 ? bracketed : name;
  if (!host || Number(port) > 65535) {
    throw badInput(`${quote(text)} is not an address. Write HOST:PORT, such as 127.0.0.1:7420.`);
  }
  return { host, port: Number(port) };
}

export function formatAddress({ host, port }: Address): string {
  return isIP(host) === 6 ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The explicit scheme keeps a host called "unix" from being read as one. */
export function grpcTarget(address: Address): string {
  return `dns:${formatAddress(address)}`;
}

export function isLoopback({ host }: Address): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

export function isWildcard({ host }: Address): boolean {
  return host === '0.0.0.0' || host === '::';
}
