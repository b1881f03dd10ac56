/** Loads the files that an operator names at start-up. Nothing in a request ever leads here. */
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { badInput } from '../../graph/errors.js';
import { customMethods } from '../registry.js';
import { adapt } from './adapt.js';
import type { CustomMethod } from './declaration.js';

const help = z.string();
const bound = z.number().optional();

const DECLARATION = z.object({
  name: z
    .string()
    .regex(
      /^[a-z][a-z0-9-]*\.[a-z][a-z0-9-]*$/,
      'write OWNER.NAME in lower case, such as acme.heat',
    ),
  summary: z.string(),
  features: z.boolean().optional(),
  direction: z.enum(['undirected', 'in', 'out']).optional(),
  options: z
    .record(
      z.string(),
      z.union(
        [
          z.object({ help, default: z.number(), min: bound, max: bound }),
          z.object({ help, default: z.boolean() }),
          z.object({ help, default: z.string(), choices: z.array(z.string()).optional() }),
        ],
        'give a `help` text, and a `default` that is a number, a boolean or text',
      ),
    )
    .optional(),
  run: z.custom((value) => typeof value === 'function', 'it must be a function'),
});

export async function loadMethodFiles(paths: readonly string[] = []): Promise<void> {
  for (const path of paths) {
    const method = adapt(await importDeclaration(path));
    if (customMethods.some(({ name }) => name === method.name)) {
      throw badInput(`${path}: there is already a method called ${method.name}. Rename one.`);
    }
    customMethods.push(method);
  }
}

async function importDeclaration(path: string): Promise<CustomMethod> {
  const module = await import(pathToFileURL(resolve(path)).href).catch((error) => {
    throw badInput(`${path} cannot be loaded (${error?.message}). Check --method-files.`, error);
  });

  const { error } = DECLARATION.safeParse(module.default);
  if (!error) return module.default;

  const [{ path: field, message }] = error.issues;
  const problem = field.length > 0 ? `${field.join('.')}: ${message}` : 'it exports no method';
  throw badInput(`${path}: ${problem}. Its default export must be made by defineMethod.`);
}
