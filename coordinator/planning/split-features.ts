/** Deals a feature matrix out to the shards by streaming, a few blocks in memory at a time. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ArrayFile, writeHeader } from '../../gpu-worker/storage/array-file.js';
import { SPARSE_FEATURES } from '../../gpu-worker/storage/feature-file.js';
import * as io from '../../gpu-worker/storage/file-io.js';
import { checkOffsets } from '../../gpu-worker/storage/graph-file.js';
import { npyHeader } from '../../graph/writers/npy.js';
import type { Features } from '../../proto/generated/v1.js';
import { buildFolder, type StoredLayout } from './stored-layout.js';

export interface StoredFeatures extends Features {
  readonly path: string;
}

interface Split {
  readonly source: number;
  readonly targets: readonly number[];
  readonly partOf: Int32Array;
  readonly partSizes: readonly number[];
}

/** @returns by part, a file of that part's rows in ascending order */
export async function splitFeatures(
  features: StoredFeatures,
  layout: StoredLayout,
  durable: boolean,
): Promise<string[]> {
  const { blob, sparse, width, byteOffset } = features;
  const folder = join(layout.folder, [blob, sparse ? 'sparse' : byteOffset, width].join('-'));
  const pathsIn = (parent: string): string[] =>
    layout.shards.map((_shard, part) => join(parent, `features-${part}`));
  if (existsSync(folder)) return pathsIn(folder);

  const owners = { partOf: layout.readPartOf(), partSizes: layout.quality.partSizes };
  const splitMatrix = sparse ? splitSparse : splitDense;
  await buildFolder(folder, durable, (draft) =>
    io.withFile(features.path, 'r', (source) =>
      io.withFiles(pathsIn(draft), 'w', (targets) =>
        splitMatrix(features, { source, targets, ...owners }),
      ),
    ),
  );
  return pathsIn(folder);
}

function splitDense({ width, byteOffset }: StoredFeatures, split: Split): void {
  const starts = split.targets.map((target, part) => {
    const header = npyHeader([split.partSizes[part], width]);
    io.writeAt(target, header, 0);
    return header.length;
  });
  dealRows(split, byteOffset, starts, (node) => 4 * width * node);
}

function splitSparse({ path, width }: StoredFeatures, split: Split): void {
  const { targets, partOf, partSizes } = split;
  const file = new ArrayFile(path, SPARSE_FEATURES);
  const offsets = file.read('offsets', 'int32', partOf.length + 1);
  const columns = file.locate('columns', 'int32');
  const values = file.locate('values', 'float32');
  checkOffsets(file, offsets, Math.min(columns.length, values.length));

  const partOffsets = partSizes.map((rows) => new Int32Array(rows + 1));
  const filled = new Int32Array(targets.length);
  for (let node = 0; node < partOf.length; node++) {
    const own = partOffsets[partOf[node]];
    const row = filled[partOf[node]]++;
    own[row + 1] = own[row] + offsets[node + 1] - offsets[node];
  }

  const positions = partOffsets.map((own, part) => {
    const length = own[own.length - 1];
    const [offsetsAt, columnsAt, valuesAt] = writeHeader(
      targets[part],
      SPARSE_FEATURES,
      { width },
      [
        { name: 'offsets', type: 'int32', length: own.length },
        { name: 'columns', type: 'int32', length },
        { name: 'values', type: 'float32', length },
      ],
    );
    io.writeAt(targets[part], own, offsetsAt);
    return { columnsAt, valuesAt };
  });

  const rowStart = (node: number): number => 4 * offsets[node];
  dealRows(
    split,
    columns.position,
    positions.map(({ columnsAt }) => columnsAt),
    rowStart,
  );
  dealRows(
    split,
    values.position,
    positions.map(({ valuesAt }) => valuesAt),
    rowStart,
  );
}

/** @param rowStart - the bytes that come before a node's row, from `position` on */
function dealRows(
  { source, targets, partOf }: Split,
  position: number,
  targetPositions: readonly number[],
  rowStart: (node: number) => number,
): void {
  const reader = new io.BlockReader(source, position, rowStart(partOf.length));
  const writers = targets.map((target, part) => new io.BlockWriter(target, targetPositions[part]));

  io.forEachRun(partOf, (part, first, end) =>
    reader.copyTo(writers[part], rowStart(end) - rowStart(first)),
  );
  for (const writer of writers) writer.flush();
}
