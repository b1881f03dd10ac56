import { deriveKey } from '../../graph/random.js';
import type { ShardGraph } from '../shard-graph.js';

/** Text that tells one graph from another, whatever its partition. A collective. */
export function fingerprint(graph: ShardGraph): string {
  const { cluster, globalIds, columnIds, weights } = graph;
  const { offsets, columns, arcs } = graph.pattern;
  const bits = weights && new Int32Array(weights.buffer, weights.byteOffset, weights.length);

  // Sums that wrap around do not depend on the order of their terms.
  const sums = Int32Array.of(1, 2, 3).map((key) => {
    let sum = 0;
    for (let row = 0; row < graph.rows; row++) {
      const rowKey = deriveKey(key, globalIds[row]);
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        const hash = deriveKey(rowKey, columnIds[columns[arc]]);
        sum = (sum + (bits ? deriveKey(hash, bits[arc]) : hash)) | 0;
      }
    }
    return sum;
  });

  const words = Array.from(cluster.sumArrays(sums), (sum) =>
    (sum >>> 0).toString(16).padStart(8, '0'),
  );
  return [graph.nodes, cluster.sum(arcs), words.join('')].join('-');
}
