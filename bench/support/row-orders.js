import { planLayout } from '../../dist/partitioner/layout.js';
import { cutShards } from '../../dist/partitioner/shard.js';

const TRAINING_TRAFFIC = 100_000;

/** The graph as one shard, in the `file` order of short jobs or the `cache` order of long ones. */
export function orderedShard(graph, order) {
  const traffic = order === 'cache' ? TRAINING_TRAFFIC : 0;
  const layout = planLayout(graph, { parts: 1, seed: 0, traffic });
  const [shard] = cutShards(graph, layout.partOf, 1, layout.order);
  return shard;
}
