import type { z } from 'zod';
import type { Json } from '../engine/task.js';
import { badInput, quote } from '../graph/errors.js';
import { describeOptions, type OptionDescription } from './describe.js';
import type { Method } from './method.js';
import { suggest } from './suggest.js';

export interface OptionRequest {
  readonly preset?: string;
  /** Values may be text, as on a command line, and `selfLoops` may be spelled `self-loops`. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** Every option's value: the user's, or else the preset's, or else the default. */
export function resolveOptions(method: Method, request: OptionRequest): Record<string, Json> {
  const declared = describeOptions(method);
  const values = { ...presetValues(method, request.preset) };

  for (const [name, value] of Object.entries(request.options ?? {})) {
    const option = declared.find((each) => spelling(each.name) === spelling(name));
    if (!option) throw unknownOption(method, name, declared);
    if (value === undefined) continue;

    values[option.name] = typeof value === 'string' ? fromText(value, option.type) : value;
  }

  const parsed = method.options.safeParse(values);
  if (parsed.success) return parsed.data as Record<string, Json>;

  const [problem] = parsed.error.issues;
  const option = declared.find(({ name }) => name === problem.path[0]);
  const place = option
    ? `Option ${option.name}=${quote(String(values[option.name]))} of ${method.name}`
    : `The options of ${method.name}`;
  throw badInput(`${place}: ${explain(problem, option)}. ${seeHelp(method)}`);
}

function presetValues(method: Method, preset: string | undefined): Record<string, unknown> {
  if (preset === undefined) return {};

  const presets = method.presets ?? {};
  if (Object.hasOwn(presets, preset)) return presets[preset];

  const names = Object.keys(presets);
  const remedy = names.length > 0 ? `Choose from ${names.join(', ')}.` : 'Leave the preset out.';
  throw badInput(`${method.name} has no preset ${quote(preset)}. ${remedy}`);
}

function spelling(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '').replace('iz', 'is');
}

/** Text that does not read as the type stays text, for the schema to refuse. */
function fromText(text: string, type: string): unknown {
  const trimmed = text.trim();
  switch (type) {
    case 'integer':
    case 'number':
      return trimmed === '' || Number.isNaN(Number(trimmed)) ? text : Number(trimmed);
    case 'boolean':
      return (
        /^(true|yes|on|1)$/i.test(trimmed) || (/^(false|no|off|0)$/i.test(trimmed) ? false : text)
      );
    case 'array':
      return trimmed
        .replace(/^\[(.*)\]$/, '$1')
        .split(',')
        .map((item) => fromText(item, 'number'));
    default:
      return text;
  }
}

const EXPECTED: Readonly<Record<string, string>> = {
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'numbers separated by commas',
  string: 'text',
};

function explain(problem: z.core.$ZodIssue, option: OptionDescription | undefined): string {
  if (!option || problem.code === 'custom') return problem.message;
  if (option.choices) return `it must be one of ${option.choices.join(', ')}`;

  if (problem.code === 'too_small' && problem.origin !== 'array') {
    return `it must be ${problem.inclusive ? 'at least' : 'above'} ${problem.minimum}`;
  }
  if (problem.code === 'too_big' && problem.origin !== 'array') {
    return `it must be ${problem.inclusive ? 'at most' : 'below'} ${problem.maximum}`;
  }
  return `it must be ${EXPECTED[option.type]}`;
}

function unknownOption(method: Method, name: string, declared: OptionDescription[]): Error {
  const names = declared.map((option) => option.name);
  return badInput(
    `${method.name} has no option ${quote(name)}.${suggest(name, names)} ${seeHelp(method)}`,
  );
}

function seeHelp(method: Method): string {
  return `"halograph methods ${method.name}" lists its options.`;
}
