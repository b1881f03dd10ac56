/** The flags that say how to read a dataset, shared by every command that reads one. */
import { type Command, Option } from 'commander';
import { CHOICES, type DatasetOptions } from '../graph/dataset-options.js';

export type InputFlags = Omit<DatasetOptions, 'graph'>;

const list = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((name) => name.trim()),
];

/** Commander keeps state in an option, so each command gets its own. */
const flagGroups = (): Record<string, Option[]> => ({
  'Input:': [
    new Option('--features <FILE>', 'Node features'),
    new Option('--labels <FILE>', 'Node labels'),
    new Option('--split <FILE|NAME>', "Training, validation and test nodes, or a folder's split"),
    new Option('--node-table <FILE>', 'Nodes, with columns that serve as features and labels'),
    new Option('--row-ids <FILE>', 'The id of each row of features or labels that have none'),
    new Option('--edge-columns <COLUMNS>', "The edges' columns that are features").argParser(list),
    new Option('--edge-categories <COLUMNS>', 'More of those, to one-hot encode').argParser(list),
    new Option('--task-columns <COLUMNS>', 'Further labels, learnt together').argParser(list),
    new Option('--undirected', 'Treat every edge as going both ways'),
  ],
  'Where the graph file is ambiguous:': [
    new Option('--input-format <FORMAT>', 'Its format').choices(CHOICES.inputFormat),
    new Option('--delimiter <CHARACTER>', 'What divides its cells: a character, tab or space'),
    new Option('--header', 'Its first row is column names'),
    new Option('--no-header', 'Its first row is an edge'),
    new Option('--source-column <COLUMN>', 'A name, or a position from 1'),
    new Option('--target-column <COLUMN>', 'A name, or a position from 1'),
    new Option('--weight-column <COLUMN>', 'The column or attribute that holds weights'),
    new Option('--no-weights', 'Ignore any weights'),
    new Option('--encoding <NAME>', 'Of all text files (default: UTF-8, else Windows-1252)'),
    new Option('--decimal <MARK>', 'The decimal mark of all tables').choices(CHOICES.decimal),
  ],
  'Where a table of nodes is ambiguous:': [
    new Option('--id-column <COLUMN>', 'The column or attribute that holds ids'),
    new Option('--feature-columns <COLUMNS>', 'The features, with commas between').argParser(list),
    new Option('--category-columns <COLUMNS>', 'Numbers to one-hot encode').argParser(list),
    new Option('--fill-missing <WITH>', 'For missing features, and then NaN too').choices(
      CHOICES.fillMissing,
    ),
    new Option('--label-column <COLUMN>', 'The column or attribute that holds labels'),
    new Option('--label-type <TYPE>', 'What labels are').choices(CHOICES.labelType),
  ],
});

/** Adds the GRAPH argument and its flags. */
export function addInputFlags(command: Command): Command {
  command.argument('<GRAPH>', 'A graph file, a dataset folder, or - for standard input');
  for (const [heading, options] of Object.entries(flagGroups())) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
  return command;
}

/** Picks the input flags out of all that a command was given. */
export function inputOptions(flags: InputFlags): InputFlags {
  const names = Object.values(flagGroups()).flatMap((options) =>
    options.map((option) => option.attributeName()),
  );
  return Object.fromEntries(Object.entries(flags).filter(([name]) => names.includes(name)));
}
