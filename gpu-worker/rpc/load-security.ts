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
  const token = (readSettingFile('--token-file', tokenFile) ?? process.env.HALOGRAPH_TOKEN)?.trim();
  if (!settings.tls && !tlsCa && !tlsCert && !tlsKey && !mutual) return { token, insecure };

  const certificates = loadCertificates('--tls', { ca: tlsCa, cert: tlsCert, key: tlsKey });
  return { token, insecure, tls: { ...certificates, mutual } };
}

type Certificates = Partial<Record<'ca' | 'cert' | 'key', string>>;

/** @param prefix - of the three flags that gave the paths */
export function loadCertificates(prefix: string, paths: Certificates): Certificates {
  const ca = readSettingFile(`${prefix}-ca`, paths.ca);
  const cert = readSettingFile(`${prefix}-cert`, paths.cert);
  const key = readSettingFile(`${prefix}-key`, paths.key);
  if (!cert !== !key) throw badInput(`${prefix}-cert and ${prefix}-key go together. Give both.`);
  if (ca && !ca.includes('BEGIN CERTIFICATE')) {
    throw badInput(`${prefix}-ca ${paths.ca} holds no certificate. Give one in PEM form.`);
  }

  try {
    createSecureContext({ cert, key });
  } catch (error) {
    const files = `${paths.cert} and ${paths.key}`;
    throw badInput(`${files} are not a PEM certificate and its key (${(error as Error).message}).`);
  }
  return { ca, cert, key };
}

export function readSettingFile(flag: string, path: string | undefined): string | undefined {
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
