import { deriveKey } from '../../graph/random.js';
import { fingerprint } from '../algorithms/fingerprint.js';
import { type Context, toMatrix } from '../context.js';
import { onHost } from '../lifetime.js';
import type { StoredEncoding } from '../task.js';
import type { Encoding } from './encoding.js';

/** Raise it whenever an encoding's values change, so that no older ones are read. */
const VERSION = 1;

/**
 * An encoding on the host: from the cache if every worker finds its rows there, all from one
 * earlier run, and otherwise computed and kept.
 *
 * @param recipe - all that decides the values, other than the graph and the seed
 */
export function cachedEncoding(
  context: Context,
  recipe: string,
  encode: () => Encoding,
): StoredEncoding {
  const { cluster, graph } = context;
  const { encodingCache: cache, seed } = context.task;
  const key = [VERSION, fingerprint(graph), seed, recipe].join(' ');

  const found = cache?.read(key, graph.globalIds);
  const runs = cluster.concatenate(Float64Array.of(found?.run ?? -1));
  if (found && runs.every((run) => run === found.run)) {
    return { ...found, metrics: { ...found.metrics, cached: true } };
  }

  const computed = onHost(() => {
    const { values, metrics, notes } = encode();
    return { matrix: toMatrix(values), metrics, notes };
  });

  // The layout decides the rounding, so it names the run.
  const layout = graph.globalIds.reduce((hash, id) => deriveKey(hash, id), cluster.rank);
  const run = cluster.sum(layout >>> 0);
  cache?.write(key, graph.globalIds, { ...computed, run });
  return { ...computed, metrics: { ...computed.metrics, cached: false } };
}
