import type { Part } from '../../gpu-worker/storage/part-file.js';
import type { Labels } from '../../graph/node-data.js';
import type { NodeIds } from '../../graph/node-ids.js';
import { type CsvColumn, writeCsv } from '../../graph/writers/csv.js';

/** Whichever of these the method gave, in node order. */
export interface NodeColumns {
  prediction?: Labels;
  cluster?: Int32Array;
  score?: Float32Array;
}

export async function writeNodeTable(
  path: string,
  ids: NodeIds,
  parts: readonly Part[],
): Promise<NodeColumns> {
  const [{ prediction, cluster, score }] = parts;
  const columns: CsvColumn[] = [{ name: 'node', ids }];
  const merged: NodeColumns = {};

  if (prediction) {
    const empty = new (prediction.kind === 'classes' ? Int32Array : Float32Array)(ids.count);
    const values = merge(empty, parts, (part) => part.prediction?.values);
    merged.prediction = { ...prediction, values } as Labels;
    columns.push({ name: 'prediction', labels: merged.prediction });
  }
  if (cluster) {
    const clusters = merge(new Int32Array(ids.count), parts, (part) => part.cluster);
    merged.cluster = numberByFirstAppearance(clusters);
    columns.push({ name: 'cluster', integers: merged.cluster });
  }
  if (score) {
    merged.score = merge(new Float32Array(ids.count), parts, (part) => part.score);
    columns.push({ name: 'score', numbers: merged.score });
  }

  await writeCsv(path, columns);
  return merged;
}

function merge<Values extends Int32Array | Float32Array>(
  merged: Values,
  parts: readonly Part[],
  valuesOf: (part: Part) => ArrayLike<number> | undefined,
): Values {
  for (const part of parts) {
    const values = valuesOf(part);
    if (!values) throw new Error('The workers disagree on which columns the result has.');
    for (let row = 0; row < values.length; row++) merged[part.nodes[row]] = values[row];
  }
  return merged;
}

/** Renumbers in place, so that the first node is in cluster 0, the next new cluster is 1, ... */
function numberByFirstAppearance(clusters: Int32Array): Int32Array {
  const numberOf = new Int32Array(clusters.length).fill(-1);
  let count = 0;
  for (let node = 0; node < clusters.length; node++) {
    const cluster = clusters[node];
    if (cluster >>> 0 >= clusters.length) throw new Error(`Cluster ${cluster} is out of range.`);
    if (numberOf[cluster] < 0) numberOf[cluster] = count++;
    clusters[node] = numberOf[cluster];
  }
  return clusters;
}
