import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { badInput } from '../../graph/errors.js';
import type { Values } from '../setting.js';
import type { Security } from './security.js';
import type { CLIENT_SECURITY_SETTINGS } from './security-settings.js';

type Settings = Values<typeof CLIENT_SECURITY_SETTINGS> & { readonly tlsMutual?: boolean };

/** Reads and checks the files that the settings name. */
export function loadSecurity(settings: Settings): Security {
  const { tokenFile, tlsCa, tlsCert, tlsKey, tlsMutual: mutual, insecure } = settings;
  const token = (read('--token-file', tokenFile) ?? process.env.HALOGRAPH_TOKEN)?.trim();
  if (!settings.tls && !tlsCa && !tlsCert && !tlsKey && !mutual) return { token, insecure };

  const ca = read('--tls-ca', tlsCa);
  const cert = read('--tls-cert', tlsCert);
  const key = read('--tls-key', tlsKey);
  if (!cert !== !key) throw badInput('--tls-cert and --tls-key go together. Give both.');
  if (ca && !ca.includes('BEGIN CERTIFICATE')) {
    throw badInput(`--tls-ca ${tlsCa} holds no certificate. Give one in PEM form.`);
  }

  try {
    createSecureContext({ cert, key });
  } catch (error) {
    const reason = (error as Error).message;
    throw badInput(`${tlsCert} and ${tlsKey} are not a PEM certificate and its key (${reason}).`);
  }
  return { token, insecure, tls: { ca, cert, key, mutual } };
}

function read(flag: string, path: string | undefined): string | undefined {
  if (path === undefined) return undefined;

  let content: string;
  try {
    content = readFileSync(path, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw badInput(`${flag} ${path} cannot be read (${code}). Check the path.`, error);
  }
  if (!content.trim()) throw badInput(`${flag} ${path} is empty. Check the file.`);
  return content;
}
