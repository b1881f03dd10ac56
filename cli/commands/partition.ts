import type { Command } from 'commander';
import { wholeNumber } from '../flags.js';
import { addInputFlags, type InputFlags, inputOptions } from '../input-flags.js';
import { formatCount, formatNumber, printJson, printLines } from '../output.js';
import { readDataset } from '../read-dataset.js';

interface PartitionFlags extends InputFlags {
  readonly parts: number;
  readonly out: string;
  readonly seed?: number;
  readonly json?: boolean;
}

export function addPartition(program: Command): void {
  const command = program
    .command('partition')
    .description('Split a graph into balanced parts with few edges between them');

  addInputFlags(command)
    .requiredOption('--parts <K>', 'How many parts', wholeNumber)
    .requiredOption('--out <FILE>', 'The CSV file of node,part to write')
    .option('--seed <N>', 'The same seed gives the same partition (default: 0)', wholeNumber)
    .option('--json', 'Print JSON')
    .action(partitionCommand);
}

async function partitionCommand(path: string, flags: PartitionFlags): Promise<void> {
  const { checkOptions } = await import('../../partitioner/options.js');
  const { partitionGraph } = await import('../../partitioner/partition.js');
  const { writeCsv } = await import('../../graph/writers/csv.js');
  const { parts, seed, out } = flags;
  checkOptions(Infinity, { parts, seed });

  const wanted = { wantFeatures: false, wantLabels: false };
  const { graph, ids } = await readDataset({ ...inputOptions(flags), graph: path }, wanted);
  const { partOf, quality } = partitionGraph(graph, { parts, seed });
  await writeCsv(out, [
    { name: 'node', ids },
    { name: 'part', integers: partOf },
  ]);

  if (flags.json) return printJson({ nodes: graph.nodes, parts, ...quality });
  printLines([
    `Wrote ${out}: ${formatCount(graph.nodes)} nodes in ${parts} parts, with an edge cut of ` +
      `${formatNumber(quality.edgeCut)} and ${(100 * quality.imbalance).toFixed(1)}% imbalance.`,
  ]);
}
