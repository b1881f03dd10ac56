/** Names that cross the network and then become paths. */
import { join } from 'node:path';
import { badInput, quote } from '../../graph/errors.js';

const SEGMENT = String.raw`\w[\w.-]{0,199}`;
const RELATIVE_NAME = new RegExp(`^${SEGMENT}(/${SEGMENT}){0,7}$`);

/** Whether a name stays below any folder that it is joined to, on every system. */
export function isRelativeName(name: unknown): name is string {
  return typeof name === 'string' && RELATIVE_NAME.test(name);
}

export function pathBelow(folder: string, name: string): string {
  if (!isRelativeName(name)) {
    throw badInput(`${quote(name)} is not a plain file name. Use letters, digits, ".", "-", "_".`);
  }
  return join(folder, name);
}
