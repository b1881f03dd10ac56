import type { Command } from 'commander';
import { addInputFlags, type InputFlags, inputOptions } from '../input-flags.js';
import { columns, formatCount, printJson, printLines } from '../output.js';
import { readDataset } from '../read-dataset.js';

const COUNTS = ['nodes', 'edges', 'pairs', 'selfLoops', 'isolated', 'components'] as const;

export function addInspect(program: Command): void {
  const command = program.command('inspect').description('Show how a graph is read, and its shape');
  addInputFlags(command).option('--json', 'Print JSON').action(inspectCommand);
}

async function inspectCommand(
  graph: string,
  flags: InputFlags & { json?: boolean },
): Promise<void> {
  const { inspectDataset } = await import('../../graph/inspect.js');
  const inspection = inspectDataset(await readDataset({ ...inputOptions(flags), graph }));
  if (flags.json) return printJson(inspection);

  const rows = [
    ...COUNTS.map((name) => [name, formatCount(inspection[name])]),
    ['directed', inspection.directed ? 'yes' : 'no'],
    ['weighted', inspection.weighted ? 'yes' : 'no'],
  ];
  printLines([...columns(rows), ...inspection.notes.map((note) => `Note: ${note}`)]);
}
