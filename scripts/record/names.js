import { createProgram } from '../../dist/cli/program.js';
import * as sdk from '../../dist/client-sdk/index.js';
import { catalogue } from '../../dist/methods/catalogue.js';
import * as custom from '../../dist/methods/custom/index.js';
import { describeMethod } from '../../dist/methods/describe.js';

const withChoices = (name, choices = []) => [name, ...choices.map((choice) => `${name}=${choice}`)];

function commandsOf(command, path) {
  const flags = command.options.flatMap(({ long, argChoices, envVar = [] }) =>
    withChoices(long, argChoices).concat(envVar),
  );
  return [
    [`command ${path}`, flags],
    ...command.commands.flatMap((each) => commandsOf(each, `${path} ${each.name()}`)),
  ];
}

/** Every name that a user's program may hold, by where it is used. */
export function publicNames() {
  const methods = catalogue.map((method) => {
    const { name, options, presets, outputs } = describeMethod(method);
    const names = [
      ...options.flatMap((option) => withChoices(option.name, option.choices)),
      ...Object.keys(presets).map((preset) => `preset:${preset}`),
      ...outputs.map((output) => `output:${output}`),
    ];
    return [`method ${name}`, names];
  });
  return new Map([
    ['import halograph', Object.keys(sdk)],
    ['import halograph/method', Object.keys(custom)],
    ...commandsOf(createProgram(), 'halograph'),
    ...methods,
  ]);
}
