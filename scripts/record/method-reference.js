import { catalogue } from '../../dist/methods/catalogue.js';
import { describeMethod } from '../../dist/methods/describe.js';

export const REFERENCE_PAGE = new URL('../../docs/methods/reference.md', import.meta.url);

/** An option that this many methods declare alike, but for its default, is described once. */
const SHARED_BY = 5;

const code = (text) => `\`${text}\``;
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

const meaningOf = ({ description, choices }) =>
  choices ? `${description}: ${choices.map(code).join(', ')}` : description;
const keyOf = (option) => `${option.name} ${meaningOf(option)}`;

function sharedOptions(methods) {
  const all = methods.flatMap(({ options }) => options);
  const shared = new Map();
  for (const option of all) {
    const uses = all.filter((other) => keyOf(other) === keyOf(option)).length;
    if (uses >= SHARED_BY && !shared.has(option.name)) shared.set(option.name, option);
  }
  return [...shared.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function section({ name, summary, inputs, outputs, options, presets }, shared) {
  const isShared = (option) => shared.some((other) => keyOf(other) === keyOf(option));
  const own = options.filter((option) => !isShared(option));
  const needs = Object.entries(inputs)
    .filter(([, need]) => need !== 'unused')
    .map(([input, need]) => (need === 'optional' ? `optionally ${input}` : input));
  const list = (title, items) =>
    items.length > 0 ? [`${title}: ${items.map(code).join(', ')}.`] : [];
  const rows = own.map((option) => [code(option.name), code(option.default), meaningOf(option)]);

  return [
    `## ${name}`,
    `${summary}. Takes ${['a graph', ...needs].join(', ')}. Gives ${outputs.join(', ')}.`,
    ...(own.length > 0 ? [table(['Option', 'Default', 'Meaning'], rows)] : []),
    ...list(
      '[Shared](#shared-options)',
      options.filter(isShared).map((option) => `${option.name}=${option.default}`),
    ),
    ...list('Presets', Object.keys(presets)),
  ];
}

export function methodReference() {
  const methods = catalogue.map((method) => describeMethod(method));
  const shared = sharedOptions(methods);
  const families = [...new Set(methods.map(({ family }) => family))].map((family) => [
    family,
    methods
      .filter((method) => method.family === family)
      .map(({ name }) => `[${code(name)}](#${name})`)
      .join(', '),
  ]);

  return `${[
    '# Method reference',
    '`npm run record` writes this page from the declarations. `halograph methods NAME` shows the same, and\nthe values of each preset.',
    table(['Family', 'Methods'], families),
    ...methods.flatMap((method) => section(method, shared)),
    '## Shared options',
    table(
      ['Option', 'Meaning'],
      shared.map((option) => [code(option.name), meaningOf(option)]),
    ),
  ].join('\n\n')}\n`;
}
