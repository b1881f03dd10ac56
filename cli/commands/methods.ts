import type { Command } from 'commander';
import type { MethodDescription } from '../../methods/describe.js';
import { addMethodFileFlag, loadCustomMethods, type MethodFileFlags } from '../method-files.js';
import { columns, printJson, printLines } from '../output.js';

export function addMethods(program: Command): void {
  const command = program
    .command('methods')
    .description('List the methods, or describe one with its options')
    .argument('[NAME]', 'The method to describe')
    .option('--json', 'Print JSON');
  addMethodFileFlag(command).action(methodsCommand);
}

async function methodsCommand(
  name: string | undefined,
  flags: MethodFileFlags & { json?: boolean },
): Promise<void> {
  await loadCustomMethods(flags);
  const { catalogue } = await import('../../methods/catalogue.js');
  const { customMethods, findMethod } = await import('../../methods/registry.js');
  const { describeMethod } = await import('../../methods/describe.js');

  if (name === undefined) {
    const all = [...catalogue, ...customMethods].map((method) => describeMethod(method));
    return flags.json ? printJson(all) : printLines(listing(all));
  }

  const one = describeMethod(findMethod(name));
  return flags.json ? printJson(one) : printLines(page(one));
}

function listing(methods: readonly MethodDescription[]): string[] {
  const lines = columns(
    methods.map(({ name, summary }) => [name, summary]),
    '  ',
  );
  const families = [...new Set(methods.map(({ family }) => family))];

  return [
    ...families.flatMap((family) => [
      family,
      ...lines.filter((_line, index) => methods[index].family === family),
      '',
    ]),
    '"halograph methods NAME" shows the options of one.',
  ];
}

function page({ name, summary, inputs, outputs, options, presets }: MethodDescription): string[] {
  const needs = Object.entries(inputs)
    .filter(([, need]) => need !== 'unused')
    .map(([input, need]) => (need === 'optional' ? `optionally ${input}` : input));

  const optionRows = options.map((option) => [
    `${option.name}=${option.default}`,
    option.choices ? `${option.description}: ${option.choices.join(', ')}` : option.description,
  ]);
  const presetRows = Object.entries(presets).map(([preset, values]) => [
    preset,
    Object.entries(values)
      .map(([key, value]) => `${key}=${value}`)
      .join(' '),
  ]);
  const section = (title: string, rows: string[][]): string[] =>
    rows.length > 0 ? ['', title, ...columns(rows, '  ')] : [];

  return [
    `${name}: ${summary}`,
    '',
    `Takes: ${['a graph', ...needs].join(', ')}`,
    `Gives: ${outputs.join(', ')}`,
    ...section('Options, with their defaults (--set KEY=VALUE):', optionRows),
    ...section('Presets (--preset NAME):', presetRows),
  ];
}
