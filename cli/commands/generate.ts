import { Argument, type Command } from 'commander';
import type { GeneratorKind, GeneratorOptions } from '../../graph/generators/index.js';
import { anyNumber, wholeNumber } from '../flags.js';
import { formatCount, printJson, printLines } from '../output.js';

interface GenerateFlags extends GeneratorOptions {
  readonly out?: string;
  readonly json?: boolean;
}

export function addGenerate(program: Command): void {
  program
    .command('generate')
    .description('Write a synthetic dataset folder')
    .addArgument(new Argument('<KIND>', 'The kind of graph').choices(['communities', 'mesh']))
    .option('--out <DIR>', 'The folder to write (default: KIND)')
    .option('--nodes <N>', 'Nodes (default: 1000000)', wholeNumber)
    .option('--degree <D>', 'The mean degree of the communities graph (default: 20)', anyNumber)
    .option('--communities <N>', 'Communities (default: one for every 1000 nodes)', wholeNumber)
    .option('--mixing <SHARE>', 'The share of edges between communities (default: 0.2)', anyNumber)
    .option('--width <N>', 'Features for each node; 0 for none (default: 128)', wholeNumber)
    .option('--classes <N>', 'Labels (default: 10)', wholeNumber)
    .option('--seed <N>', 'The same seed gives the same dataset (default: 0)', wholeNumber)
    .option('--json', 'Print JSON')
    .action(generateCommand);
}

async function generateCommand(kind: GeneratorKind, flags: GenerateFlags): Promise<void> {
  const { writeGenerated } = await import('../../graph/generators/index.js');
  const { out = kind, json, ...options } = flags;

  const made = await writeGenerated(kind, options, out);
  if (json) return printJson(made);
  printLines([
    `Wrote ${made.folder}: ${formatCount(made.nodes)} nodes, ${formatCount(made.edges)} edges, ` +
      `${made.width} features and ${made.classes} classes.`,
  ]);
}
