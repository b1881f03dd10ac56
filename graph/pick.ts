import type { Labels } from './node-data.js';

/** `values[indices[i]]` for each i, or `values` itself without indices. */
export function pick<Values extends Int32Array | Float32Array | Uint8Array>(
  values: Values,
  indices: Int32Array | undefined,
): Values {
  if (!indices) return values;

  const picked = new (values.constructor as new (length: number) => Values)(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

export function pickLabels(labels: Labels, indices: Int32Array | undefined): Labels {
  return { ...labels, values: pick(labels.values, indices) } as Labels;
}
