/** Parsers for flag values, and flags made from tables of settings. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { flagOf, type SettingTable, variableOf } from '../gpu-worker/setting.js';

export function wholeNumber(text: string): number {
  if (/^-?\d+$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export function anyNumber(text: string): number {
  if (text.trim() && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

/** Gathers a repeated KEY=VALUE flag into an object. The last value of a key wins. */
export function keyValue(text: string, earlier: object = {}): Record<string, string> {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('Write KEY=VALUE, such as hops=3.');
  return { ...earlier, [text.slice(0, equals).trim()]: text.slice(equals + 1) };
}

/** Declares a flag for each setting. `resolveSettings` then applies variables and defaults. */
export function addSettingFlags(command: Command, table: SettingTable): Command {
  for (const [name, { help, placeholder, fallback, shownDefault }] of Object.entries(table)) {
    const flag = placeholder ? `${flagOf(name)} <${placeholder}>` : flagOf(name);
    const byDefault = placeholder && (shownDefault ?? fallback());
    const notes = [...(byDefault ? [`default: ${byDefault}`] : []), variableOf(name)];
    command.addOption(new Option(flag, `${help} (${notes.join('; ')})`));
  }
  return command;
}
