import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { assertClose } from '../../test/support/matrices.js';
import { compare, timed } from './measure.js';
import { python, startPeer } from './peers.js';

const ROUNDS = 3;
/** A prime, so that the sampled entries visit every column. */
const STRIDE = 10_007;

/**
 * Times `ours()`, which makes a tensor, against each named kernel of peers/products.py.
 *
 * @param arrays - the inputs, by the names under which the peer reads them
 * @returns the comparison with the fastest of the kernels
 */
export async function raceKernel(ours, kernels, arrays, threads) {
  const folder = mkdtempSync(join(tmpdir(), 'halograph-bench-'));
  const peer = startPeer(python('numpy', 'scipy', 'torch'), 'products.py', [folder], threads);
  try {
    for (const [name, values] of Object.entries(arrays)) writeFileSync(join(folder, name), values);

    const result = ours();
    const values = result.dataSync();
    const length = Math.ceil(values.length / STRIDE);
    const sample = Array.from({ length }, (_, i) => values[i * STRIDE]);
    result.dispose();

    const warmUps = [];
    for (const kernel of kernels) {
      const answer = await peer.ask({ kernel, stride: STRIDE });
      assertClose(sample, answer.sample, 1e-4, kernel);
      warmUps.push({ kernel, seconds: answer.seconds });
    }

    const [{ kernel }] = warmUps.sort((a, b) => a.seconds - b.seconds);
    return await compare(
      ROUNDS,
      () => timed(() => ours().dispose()),
      async () => (await peer.ask({ kernel, stride: STRIDE })).seconds,
    );
  } finally {
    peer.close();
    rmSync(folder, { recursive: true });
  }
}
