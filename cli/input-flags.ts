/** The flags that say how to read a dataset, shared by every command that reads one. */
import type { Command } from 'commander';
import type { DatasetOptions } from '../graph/dataset-options.js';

export type InputFlags = Omit<DatasetOptions, 'graph'>;

/** Adds the GRAPH argument and its flags. */
export function addInputFlags(command: Command): Command {
  return command
    .argument('<GRAPH>', 'A graph file or a dataset folder')
    .option('--features <FILE>', 'Node features')
    .option('--labels <FILE>', 'Node labels')
    .option('--split <FILE|NAME>', "Training, validation and test nodes, or a folder's named split")
    .option('--undirected', 'Treat every edge as going both ways');
}

/** Picks the input flags out of all that a command was given. */
export function inputOptions(flags: InputFlags): InputFlags {
  const { features, labels, split, undirected } = flags;
  return { features, labels, split, undirected };
}
