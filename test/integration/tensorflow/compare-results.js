// How far apart two runs' results are, whatever the method.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dot, toRows } from '../../support/matrices.js';
import { readColumns, readNpy } from '../../support/result-files.js';

/** These tell how a solver got to its answer. Rounding may add an iteration. */
const EFFORT = /iterations|rounds|steps|products|residual|seconds|bytes/i;

function* leaves(name, value) {
  if (value === null || typeof value !== 'object') yield [name, value];
  else for (const [key, each] of Object.entries(value)) yield* leaves(`${name}.${key}`, each);
}

/** Clusters are the same if they group the same nodes. */
function renumbered(labels) {
  const numbers = new Map([...new Set(labels)].map((label, index) => [label, `#${index}`]));
  return labels.map((label) => numbers.get(label));
}

/**
 * Every quantity in a result folder, by name. Weights are left out: Adam turns the rounding in a
 * gradient that should be zero into a full step, along a direction that changes no output.
 */
export function readResults(folder) {
  const report = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
  const quantities = new Map([['files', { values: report.files.toSorted() }]]);

  for (const [name, value] of leaves('metrics', report.metrics)) {
    if (!EFFORT.test(name)) quantities.set(name, { values: [value], leastScale: 1 });
  }
  for (const file of report.files) {
    if (file.endsWith('.npy')) quantities.set(file, readNpy(join(folder, file)));
    if (!file.endsWith('.csv')) continue;

    for (const [column, cells] of Object.entries(readColumns(join(folder, file)))) {
      const numbers = cells.map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell)));
      const values = column === 'cluster' ? renumbered(cells) : numbers;
      quantities.set(`${file} ${column}`, { values });
    }
  }
  return quantities;
}

/** With each matrix X replaced by X Xᵀ, which no choice of signs or of a basis can change. */
export function inAnyBasis(quantities) {
  const gram = ({ values, width }) => {
    const rows = toRows(values, width);
    return { values: rows.flatMap((a) => rows.map((b) => dot(a, b))) };
  };
  return new Map([...quantities].map(([name, each]) => [name, each.width ? gram(each) : each]));
}

/** The largest difference, as a share of the largest expected value. Unequal text is infinite. */
function errorOf(actual, { values, leastScale = 0 }) {
  if (actual?.values.length !== values.length) return Infinity;

  let [error, scale] = [0, leastScale];
  values.forEach((value, i) => {
    if (typeof value === 'number') scale = Math.max(scale, Math.abs(value));
    if (actual.values[i] !== value)
      error = Math.max(error, Math.abs(actual.values[i] - value) || Infinity);
  });
  return error && error / scale;
}

/** The quantity that differs most. */
export function worstDifference(actual, expected) {
  const errors = [...expected].map(([name, each]) => ({
    name,
    error: errorOf(actual.get(name), each),
  }));
  return errors.reduce((worst, each) => (each.error > worst.error ? each : worst));
}
