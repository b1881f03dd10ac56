/**
 * The rows that have a parent, by depth.
 *
 * @param parents - negative for a root
 */
export function breadthFirst(parents: Int32Array): Int32Array {
  const firstChild = new Int32Array(parents.length).fill(-1);
  const nextSibling = new Int32Array(parents.length);
  for (let row = parents.length - 1; row >= 0; row--) {
    if (parents[row] < 0) continue;
    nextSibling[row] = firstChild[parents[row]];
    firstChild[parents[row]] = row;
  }

  const order = new Int32Array(parents.length);
  let filled = 0;
  const addChildren = (row: number): void => {
    for (let child = firstChild[row]; child >= 0; child = nextSibling[child])
      order[filled++] = child;
  };
  for (let row = 0; row < parents.length; row++) if (parents[row] < 0) addChildren(row);
  for (let head = 0; head < filled; head++) addChildren(order[head]);
  return order.subarray(0, filled);
}
