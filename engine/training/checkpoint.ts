import { HalographError } from '../../graph/errors.js';
import type { Standing } from './early-stopping.js';
import { decodeSafetensors, encodeSafetensors, type StoredTensor } from './safetensors.js';
import type { StoredTensors } from './weights.js';

const FORMAT = 1;

/** How far the training of one network has come. */
export interface Position {
  readonly epoch: number;
  readonly firstLoss?: number;
  readonly standing?: Standing;
}

/** One network's training in progress. */
export interface FitState {
  readonly position: Position;
  /** Its parameters and the optimiser's moments. */
  readonly current: StoredTensors;
  readonly best: StoredTensors;
}

/** A method may train several networks in turn, which are its stages. */
export interface Checkpoint extends FitState {
  readonly stage: string;
  /** Where each earlier stage ended, and their final weights. */
  readonly endings: Readonly<Record<string, Position>>;
  readonly finished: StoredTensors;
}

const SECTIONS = ['current', 'best', 'finished'] as const;

export function encodeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const tensors = new Map<string, StoredTensor>();
  for (const section of SECTIONS) {
    for (const [name, tensor] of checkpoint[section]) tensors.set(`${section}/${name}`, tensor);
  }

  const { stage, position, endings } = checkpoint;
  const state = JSON.stringify({ stage, position, endings });
  return encodeSafetensors({ tensors, metadata: { format: String(FORMAT), state } });
}

export function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  const { tensors, metadata } = decodeSafetensors(bytes, 'The checkpoint');
  if (Number(metadata.format) !== FORMAT) {
    throw new HalographError(
      'failed',
      `The checkpoint has format ${Number(metadata.format)}, and this version reads ${FORMAT}. ` +
        'Upgrade Halograph.',
    );
  }

  const [current, best, finished] = SECTIONS.map((section) => {
    const inside = [...tensors].filter(([name]) => name.startsWith(`${section}/`));
    return new Map(inside.map(([name, tensor]) => [name.slice(section.length + 1), tensor]));
  });
  return { ...JSON.parse(metadata.state), current, best, finished };
}
