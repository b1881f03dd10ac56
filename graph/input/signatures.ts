import type { Input } from './input.js';

export const NPY_MAGIC = '\x93NUMPY';

const MAGIC = { npy: NPY_MAGIC, npz: 'PK\x03\x04', parquet: 'PAR1\x15' } as const;

export type BinaryFormat = keyof typeof MAGIC;

/** By its first bytes, or else by its name, so that a damaged array is not read as text. */
export function binaryFormat({ head, name }: Input): BinaryFormat | undefined {
  const formats = Object.keys(MAGIC) as BinaryFormat[];
  const start = head.toString('latin1', 0, 8);
  const bare = name.toLowerCase().replace(/\.gz(ip)?$/, '');
  return (
    formats.find((format) => start.startsWith(MAGIC[format])) ??
    formats.find((format) => bare.endsWith(`.${format}`))
  );
}
