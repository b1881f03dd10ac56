import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { badInput } from '../errors.js';
import type { Graph } from '../graph.js';
import { MANIFEST, readManifest, writeManifest } from '../manifest.js';
import { NodeIds } from '../node-ids.js';
import { deriveKey, namedKey } from '../random.js';
import { writeCsv } from '../writers/csv.js';
import { npyHeader } from '../writers/npy.js';
import { explainWriteError, replaceFile } from '../writers/output-file.js';
import { communities } from './communities.js';
import { mesh } from './mesh.js';
import { type GeneratorOptions, type GeneratorSettings, resolveOptions } from './options.js';
import { below, featureFiller, type PlantedGraph, shuffle } from './planted.js';

export const GENERATORS = { communities, mesh };
export type GeneratorKind = keyof typeof GENERATORS;

export interface Generated {
  readonly folder: string;
  readonly nodes: number;
  readonly edges: number;
  readonly width: number;
  readonly classes: number;
}

const BLOCK_VALUES = 1 << 20;
const FEATURES = 'features.npy';
const SPLIT = join('splits', 'default.csv');

/** A node's role is one of ten equally likely draws: 10% train, 10% validate and the rest test. */
const ROLES = ['train', 'val', ...Array<string>(8).fill('test')];

/** Writes a dataset folder. One that exists must be empty or the work of an earlier call. */
export async function writeGenerated(
  kind: GeneratorKind,
  options: GeneratorOptions,
  folder: string,
): Promise<Generated> {
  const settings = resolveOptions(options);
  await checkReplaceable(folder);

  // Files move in only when all are complete, so a failure leaves an earlier dataset whole.
  const staging = join(folder, `.generating-${randomUUID()}`);
  try {
    await mkdir(join(staging, 'splits'), { recursive: true });
    const graph = GENERATORS[kind](settings);
    await writeFiles(graph, settings, staging);
    await writeManifest(staging, { directed: false, generator: { kind, ...settings } });

    await mkdir(join(folder, 'splits'), { recursive: true });
    await rm(join(folder, FEATURES), { force: true });
    const features = settings.width > 0 ? [FEATURES] : [];
    for (const name of [MANIFEST, ...features, 'labels.csv', SPLIT, 'edges.csv']) {
      await rename(join(staging, name), join(folder, name));
    }

    const { nodes, width } = settings;
    const classes = new Set(graph.labels).size;
    return { folder: resolve(folder), nodes, edges: graph.targets.length / 2, width, classes };
  } catch (error) {
    throw explainWriteError(folder, error);
  } finally {
    await rm(staging, { recursive: true, force: true }).catch(() => undefined);
  }
}

async function checkReplaceable(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  if (names.every((name) => name.startsWith('.'))) return;

  if (!(await readManifest(folder)).generator) {
    throw badInput(`${folder} holds files that were not generated. Choose a new or empty folder.`);
  }
}

async function writeFiles(graph: PlantedGraph, settings: GeneratorSettings, folder: string) {
  const { sources, targets } = shuffledEdges(graph, settings.seed);
  await writeCsv(join(folder, 'edges.csv'), [
    { name: 'source', integers: sources },
    { name: 'target', integers: targets },
  ]);

  const node = { name: 'node', ids: NodeIds.range(graph.nodes) };
  await writeCsv(join(folder, 'labels.csv'), [node, { name: 'label', integers: graph.labels }]);

  const key = namedKey(settings.seed, 'split');
  const values = graph.labels.map((_, row) => below(key, row, ROLES.length));
  await writeCsv(join(folder, SPLIT), [
    node,
    { name: 'split', labels: { kind: 'classes', names: ROLES, values } },
  ]);

  if (settings.width > 0) await writeFeatures(graph, settings, join(folder, FEATURES));
}

/** Each edge once, in random order and either way round, so that no reader gets a sorted file. */
function shuffledEdges({ nodes, offsets, targets: neighbours }: Graph, seed: number) {
  const key = namedKey(seed, 'rows');
  const sources = new Int32Array(neighbours.length / 2);
  const targets = new Int32Array(neighbours.length / 2);

  for (let node = 0, edge = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1] && neighbours[arc] < node; arc++) {
      const flipped = deriveKey(~key, edge) < 0;
      sources[edge] = flipped ? neighbours[arc] : node;
      targets[edge++] = flipped ? node : neighbours[arc];
    }
  }

  shuffle(key, sources, targets);
  return { sources, targets };
}

async function writeFeatures(graph: PlantedGraph, settings: GeneratorSettings, path: string) {
  const { nodes, width } = settings;
  const fill = featureFiller(graph, settings);
  const blockRows = Math.min(nodes, Math.ceil(BLOCK_VALUES / width));
  const buffer = new Float32Array(blockRows * width);

  await replaceFile(path, async (file) => {
    await file.writeFile(npyHeader([nodes, width]));

    for (let node = 0; node < nodes; node += blockRows) {
      const block = buffer.subarray(0, Math.min(blockRows, nodes - node) * width);
      fill(block, node);
      await file.writeFile(new Uint8Array(block.buffer, 0, block.byteLength));
    }
  });
}
