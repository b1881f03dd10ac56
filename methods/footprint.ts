/** Terms of the methods' memory estimates, in bytes. */
import type { ShardShape } from './method.js';

/** One float32 matrix with a row for each owned node. */
export function matrixBytes({ ownedRows }: ShardShape, width: number): number {
  return 4 * ownedRows * width;
}

/** The boxes through which rows this wide are sent and received. */
export function haloBytes({ haloRows }: ShardShape, width: number): number {
  return 2 * 4 * haloRows * width;
}

/** Arrays with one number for each arc, self-loops included. */
export function arcBytes({ arcs, ownedRows }: ShardShape, arrays: number): number {
  return 4 * (arcs + ownedRows) * arrays;
}
