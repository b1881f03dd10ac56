import type { Predicted } from '../../engine/task.js';
import type { Part } from '../../gpu-worker/storage/part-file.js';
import type { Labels } from '../../graph/node-data.js';
import { type CsvColumn, writeCsv } from '../../graph/writers/csv.js';

/** Whichever of these the method gave, in node order. */
export interface NodeColumns {
  prediction?: Labels;
  cluster?: Int32Array;
  score?: Float32Array;
}

/** @param keys - the columns that say what each row is */
export async function writeRowTable(
  path: string,
  keys: readonly CsvColumn[],
  rows: number,
  parts: readonly Part[],
): Promise<NodeColumns> {
  const [first] = parts;
  const predictedBy = (taskOf: (part: Part) => Partial<Predicted> | undefined): NodeColumns => {
    const { prediction, score } = taskOf(first) ?? {};
    const empty =
      prediction && new (prediction.kind === 'classes' ? Int32Array : Float32Array)(rows);
    const values = empty && merge(empty, parts, (part) => taskOf(part)?.prediction?.values);
    return {
      prediction: prediction && ({ ...prediction, values } as Labels),
      score: score && merge(new Float32Array(rows), parts, (part) => taskOf(part)?.score),
    };
  };

  const cluster = first.cluster && merge(new Int32Array(rows), parts, (part) => part.cluster);
  const main = {
    ...predictedBy((part) => part),
    cluster: cluster && numberByFirstAppearance(cluster),
  };
  const further = (first.further ?? []).flatMap((_, task) =>
    csvColumns(
      predictedBy((part) => part.further?.[task]),
      `${task + 2}`,
    ),
  );
  await writeCsv(path, [...keys, ...csvColumns(main), ...further]);
  return main;
}

function csvColumns({ prediction, cluster, score }: NodeColumns, suffix = ''): CsvColumn[] {
  return [
    ...(prediction ? [{ name: `prediction${suffix}`, labels: prediction }] : []),
    ...(cluster ? [{ name: 'cluster', integers: cluster }] : []),
    ...(score ? [{ name: `score${suffix}`, numbers: score }] : []),
  ];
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
