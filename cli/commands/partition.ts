import { type Command, Option } from 'commander';
import type { PartitionOptions } from '../../client-sdk/partition.js';
import { anyNumber, wholeNumber } from '../flags.js';
import { addInputFlags } from '../input-flags.js';
import { formatCount, formatNumber, printJson, printLines } from '../output.js';
import { openProgress } from '../progress.js';

interface PartitionFlags extends PartitionOptions {
  readonly json?: boolean;
}

const numberList = (text: string): number[] => text.split(',').map(anyNumber);

export function addPartition(program: Command): void {
  const command = program
    .command('partition')
    .description('Split a graph into balanced parts with few edges between them');

  addInputFlags(command)
    .requiredOption('--parts <K>', 'How many parts', wholeNumber)
    .requiredOption('--out <FILE>', 'The file to write')
    .option('--format <FORMAT>', 'csv (node,part) or metis (the default for a FILE.part.K)')
    .option('--preset <NAME>', 'fast, default or strong: more time buys a smaller cut')
    .option('--objective <NAME>', 'What to minimise: cut (the default), or volume for halo rows')
    .option(
      '--imbalance <FRACTION>',
      'How far a part may exceed its due (default: 0.03)',
      anyNumber,
    )
    .option('--shares <NUMBERS>', 'Relative sizes of the parts, such as 1,1,2', numberList)
    .addOption(new Option('--node-weights <FILE>', 'A table of node,weight').conflicts('labels'))
    .option('--seed <N>', 'The same seed gives the same partition (default: 0)', wholeNumber)
    .option('--json', 'Print JSON')
    .action(partitionCommand);
}

async function partitionCommand(graph: string, { json, ...flags }: PartitionFlags): Promise<void> {
  const { partition } = await import('../../client-sdk/partition.js');
  const progress = openProgress();
  const result = await partition(graph, { ...flags, onProgress: progress.show }).finally(
    progress.close,
  );

  const { partOf, idOf, notes, ...quality } = result;
  const { parts, out } = flags;
  if (json) return printJson({ nodes: partOf.length, parts, ...quality, notes });

  printLines([
    `Wrote ${out}: ${formatCount(partOf.length)} nodes in ${parts} parts, with an edge cut of ` +
      `${formatNumber(quality.edgeCut)}, ${formatCount(quality.haloRows)} halo rows and ` +
      `${(100 * quality.imbalance).toFixed(1)}% imbalance.`,
    ...notes,
  ]);
}
