/** Chooses the order in which a sparse product computes its rows. No result depends on it. */
import type { Addon } from './addon.js';
import type { Routines } from './routines.js';

const ASCENDING = new Int32Array(0);

/** A smaller operand stays in the cache, and a narrower row costs less to miss than to reorder. */
const FEWEST_FLOATS = 16 << 20;
const NARROWEST = 32;

/** Rows at most this far apart in an order are likely to be in the cache together. */
const NEAR_ROWS = 8192;
const SAMPLED_ARCS = 4096;
/** The share of arcs that an order must bring near to repay its scattered writes. */
const LEAST_GAIN = 0.2;

export type Product = Parameters<Routines['sparseProduct']>;

const orders = new WeakMap<Int32Array, Int32Array>();

/** A large pattern's order is worked out at its first product. */
export function orderOf(addon: Addon, [offsets, columns, , , x, , width]: Product): Int32Array {
  const isSquare = x.length === (offsets.length - 1) * width;
  if (!isSquare || x.length < FEWEST_FLOATS || width < NARROWEST) return ASCENDING;

  const order = orders.get(offsets) ?? chooseOrder(addon, offsets, columns);
  orders.set(offsets, order);
  return order;
}

export function withVisitOrders(addon: Addon): Routines {
  return {
    ...addon,
    sparseProduct: (...product) => addon.sparseProductInOrder(orderOf(addon, product), ...product),
  };
}

/** Every row once, or nothing where ascending order is about as good. */
export function chooseOrder(addon: Addon, offsets: Int32Array, columns: Int32Array): Int32Array {
  const asStored = nearShare(offsets, columns, (row) => row);
  if (asStored > 0.5) return ASCENDING;

  const order = new Int32Array(offsets.length - 1);
  addon.visitOrder(offsets, columns, order);

  const positions = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) positions[order[i]] = i;
  const reordered = nearShare(offsets, columns, (row) => positions[row]);
  return reordered > asStored + LEAST_GAIN ? order : ASCENDING;
}

/** Of the arcs between different owned rows, the share whose ends are near. From a sample. */
function nearShare(
  offsets: Int32Array,
  columns: Int32Array,
  positionOf: (row: number) => number,
): number {
  const rows = offsets.length - 1;
  const step = Math.ceil(columns.length / SAMPLED_ARCS);

  let counted = 0;
  let near = 0;
  for (let arc = 0, row = 0; arc < columns.length; arc += step) {
    while (offsets[row + 1] <= arc) row++;
    if (columns[arc] === row || columns[arc] >= rows) continue;

    counted++;
    if (Math.abs(positionOf(row) - positionOf(columns[arc])) <= NEAR_ROWS) near++;
  }
  return counted > 0 ? near / counted : 1;
}
