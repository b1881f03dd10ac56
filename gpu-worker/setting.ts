/**
 * Server settings are declared once, in tables. A setting called `maxNodes` is the flag
 * `--max-nodes` and the environment variable `HALOGRAPH_MAX_NODES`.
 */
import { badInput, quote } from '../graph/errors.js';

export interface Setting<Value> {
  readonly help: string;
  /** Stands for the value in help. A switch has none. */
  readonly placeholder?: string;
  /** What a valid value is, to complete "It must be ...". */
  readonly expected: string;
  /** For help, where the default's own value would say less. */
  readonly shownDefault?: string;
  /** Undefined for text that is not valid. */
  parse(text: string): Value | undefined;
  fallback(): Value;
}

export type SettingTable = Readonly<Record<string, Setting<unknown>>>;

export type Values<Table extends SettingTable> = {
  readonly [Name in keyof Table]: ReturnType<Table[Name]['fallback']>;
};

export const flagOf = (name: string): string =>
  `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

export const variableOf = (name: string): string =>
  `HALOGRAPH_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;

/** Each setting's value: the one given, or else its variable's, or else its default. */
export function resolveSettings<Table extends SettingTable>(
  table: Table,
  given: Readonly<Record<string, unknown>>,
  environment: NodeJS.ProcessEnv = process.env,
): Values<Table> {
  const entries = Object.entries(table).map(([name, setting]) => {
    const text = given[name] ?? (environment[variableOf(name)] || undefined);
    if (text === undefined) return [name, setting.fallback()];

    const place = given[name] === undefined ? variableOf(name) : flagOf(name);
    return [name, parseSetting(setting, place, String(text))];
  });
  return Object.fromEntries(entries);
}

export function parseSetting<Value>(setting: Setting<Value>, place: string, text: string): Value {
  const value = setting.parse(text.trim());
  if (value !== undefined) return value;
  throw badInput(`${place} is ${quote(text)}. It must be ${setting.expected}.`);
}

export function optionalText(placeholder: string, help: string): Setting<string | undefined> {
  const parse = (given: string): string | undefined => given || undefined;
  return { help, placeholder, expected: 'some text', parse, fallback: () => undefined };
}

export function text(placeholder: string, help: string, fallback: string): Setting<string> {
  return { ...optionalText(placeholder, help), fallback: () => fallback };
}

/** Items separated by commas. */
export function list(placeholder: string, help: string): Setting<string[] | undefined> {
  const parse = (given: string): string[] | undefined => {
    const items = given.split(',').map((item) => item.trim());
    return items.every(Boolean) ? items : undefined;
  };
  return { help, placeholder, expected: 'a list with commas', parse, fallback: () => undefined };
}

export function choice<const Choice extends string>(
  choices: readonly Choice[],
  help: string,
  fallback: NoInfer<Choice>,
): Setting<Choice> {
  return {
    help,
    placeholder: choices.join('|'),
    expected: `one of ${choices.join(', ')}`,
    parse: (given) => choices.find((each) => each === given),
    fallback: () => fallback,
  };
}

export function toggle(help: string): Setting<boolean> {
  const values: Record<string, boolean> = { true: true, 1: true, false: false, 0: false };
  return {
    help,
    expected: 'true or false',
    parse: (given) => (Object.hasOwn(values, given) ? values[given] : undefined),
    fallback: () => false,
  };
}

export function count(
  help: string,
  fallback: number,
  [least, most]: readonly [number, number] = [1, 2 ** 31 - 1],
): Setting<number> {
  return {
    help,
    placeholder: 'N',
    expected: `a whole number from ${least} to ${most}`,
    parse: (given) => (/^\d+$/.test(given) ? within(Number(given), least, most) : undefined),
    fallback: () => fallback,
  };
}

/** Timers take at most 2^31 − 1 milliseconds. */
const LONGEST_SECONDS = 2_000_000;

export function seconds(help: string, fallback: number, least = 0): Setting<number> {
  return {
    help,
    placeholder: 'SECONDS',
    expected: `a number of seconds from ${least} to ${LONGEST_SECONDS}`,
    parse: (given) => (given ? within(Number(given), least, LONGEST_SECONDS) : undefined),
    fallback: () => fallback,
  };
}

/** Reads sizes as Kubernetes writes them: `500M` is decimal and `8Gi` binary. */
export function bytes(help: string, fallback: string): Setting<number> {
  const parse = (given: string): number | undefined => {
    const match = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?$/i.exec(given);
    if (!match) return undefined;

    const [, amount, prefix = ' ', binary] = match;
    const unit = (binary ? 1024 : 1000) ** ' kmgt'.indexOf(prefix.toLowerCase());
    return within(Math.floor(Number(amount) * unit), 1, Number.MAX_SAFE_INTEGER);
  };
  return {
    help,
    placeholder: 'SIZE',
    expected: 'a size such as 500M or 8Gi',
    shownDefault: fallback,
    parse,
    fallback: () => parse(fallback) as number,
  };
}

/** A setting whose default depends on the machine, and is described in words. */
export function detected<Value>(
  setting: Setting<Value>,
  shownDefault: string,
  fallback: () => NonNullable<Value>,
): Setting<NonNullable<Value>> {
  return {
    ...setting,
    parse: (given) => setting.parse(given) ?? undefined,
    shownDefault,
    fallback,
  };
}

function within(value: number, least: number, most: number): number | undefined {
  return value >= least && value <= most ? value : undefined;
}
