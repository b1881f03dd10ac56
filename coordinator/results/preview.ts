/** What `report.html` shows of the results themselves. */
import { readSupervision } from '../../gpu-worker/storage/node-files.js';
import type { Labels } from '../../graph/node-data.js';
import type { NodeIds } from '../../graph/node-ids.js';
import type { NodeColumns } from './row-table.js';
import { type PackedRows, packRows, sampleNodes } from './sample.js';

const RANKED = 10;
const LONGEST_TEXT = 120;

/** A value for each sampled node: all text or all numbers, with null where it has none. */
export interface Colouring {
  readonly name: 'label' | 'prediction' | 'cluster' | 'score';
  readonly values: readonly (string | number | null)[];
}

export interface Sample {
  readonly ids: readonly string[];
  readonly rows: PackedRows;
  readonly colourings: readonly Colouring[];
}

export type Ranking = readonly (readonly [name: string, value: number])[];

export interface Preview {
  readonly sample?: Sample;
  readonly largestClusters?: Ranking;
  readonly highestScores?: Ranking;
}

export interface PreviewSources extends NodeColumns {
  readonly ids: NodeIds;
  /** The path of the stored labels. */
  readonly labels?: string;
  readonly embeddings?: { readonly path: string; readonly width: number };
}

export function previewOf(sources: PreviewSources): Preview {
  const { ids, cluster, score, prediction } = sources;
  return {
    sample: sampleOf(sources),
    largestClusters: cluster && rank(sizesOf(cluster), String),
    // Beside a prediction, a score is only the model's confidence.
    highestScores: score && !prediction ? rank(score, (node) => ids.text(node)) : undefined,
  };
}

function sampleOf(sources: PreviewSources): Sample | undefined {
  const { ids, embeddings, prediction, cluster, score } = sources;
  if (!embeddings || embeddings.width < 2 || ids.count === 0) return undefined;

  const nodes = sampleNodes(ids.count, embeddings.width);
  const labels = sources.labels ? readSupervision(sources.labels, ids.count).labels : undefined;
  const colourings: Colouring[] = [];
  const add = (name: Colouring['name'], read: (node: number) => string | number | null): void => {
    colourings.push({ name, values: nodes.map(read) });
  };
  if (labels) add('label', (node) => labelOf(labels, node));
  if (cluster) add('cluster', (node) => String(cluster[node]));
  if (prediction) add('prediction', (node) => labelOf(prediction, node));
  if (score) add('score', (node) => rounded(score[node]));

  return {
    ids: nodes.map((node) => shorten(ids.text(node))),
    rows: packRows(embeddings.path, { rows: ids.count, width: embeddings.width }, nodes),
    colourings,
  };
}

function labelOf(labels: Labels, node: number): string | number | null {
  const value = labels.values[node];
  if (labels.kind === 'numbers') return rounded(value);
  return value in labels.names ? shorten(labels.names[value]) : null;
}

/** @param cluster - numbered from 0 without gaps */
function sizesOf(cluster: Int32Array): Int32Array {
  const sizes = new Int32Array(cluster.length);
  for (let node = 0; node < cluster.length; node++) sizes[cluster[node]]++;
  return sizes.includes(0) ? sizes.subarray(0, sizes.indexOf(0)) : sizes;
}

/** The largest values, in one pass. Of equal ones, the first wins. */
function rank(values: ArrayLike<number>, nameOf: (index: number) => string): Ranking {
  const best: number[] = [];
  let bar = -Infinity;
  for (let index = 0; index < values.length; index++) {
    if (!(values[index] > bar)) continue;

    let place = Math.min(best.length, RANKED - 1);
    for (; place > 0 && values[best[place - 1]] < values[index]; place--) {
      best[place] = best[place - 1];
    }
    best[place] = index;
    if (best.length === RANKED) bar = values[best[RANKED - 1]];
  }
  return best.map((index) => [shorten(nameOf(index)), values[index]]);
}

const rounded = (value: number): number | null =>
  Number.isFinite(value) ? Number(value.toPrecision(5)) : null;

const shorten = (text: string): string =>
  text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
