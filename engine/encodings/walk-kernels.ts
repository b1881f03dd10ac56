/**
 * The kernels that follow from the powers of P = D^-1 A, for one pair of nodes (x, y):
 *
 * - `walk`: P^k(x, y), the chance of being at y after k steps
 * - `green`: G_k = I + P + ... + P^k, the expected visits to y
 * - `martin`: G_k(x, y) / G_k(y, y), and (G_k(x, x) − 1) / G_(k−1)(x, x) on the diagonal, which
 *   approximate the chance of having reached y, or returned to it
 */
export type WalkKernel = 'walk' | 'green' | 'martin';

/**
 * Turns a pair's P^0(x, y), P^1(x, y), ... into the kernel's values, in place.
 *
 * @param returns - P^k(y, y) for the same k; absent when x is y
 */
export function applyKernel(
  kernel: WalkKernel,
  powers: Float32Array,
  returns?: Float32Array,
): void {
  if (kernel === 'walk') return;

  let visits = powers[0];
  let ownVisits = 1;
  for (let k = 1; k < powers.length; k++) {
    const before = visits;
    visits += powers[k];
    ownVisits += returns ? returns[k] : 0;

    if (kernel === 'green') powers[k] = visits;
    else powers[k] = returns ? visits / ownVisits : (visits - 1) / before;
  }
}
