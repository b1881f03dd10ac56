import { uniform } from '../../graph/random.js';
import type { ShardGraph } from '../shard-graph.js';
import { SparsePattern } from '../sparse-pattern.js';
import { firstAbove } from './search.js';

/** Draws for each wanted feature, after which a node that has nearly all of them makes do. */
const PATIENCE = 10;

/**
 * A collective that makes a sampler. For each owned node it draws `count` distinct features that
 * the node lacks, in proportion to how many nodes have them.
 *
 * @param present - [owned rows, features]
 */
export function absentFeatures(
  { cluster, globalIds }: ShardGraph,
  present: SparsePattern,
  count: number,
): (key: number) => SparsePattern {
  const { rows, offsets, columns, columnCount: features } = present;
  const holders = new Float64Array(features);
  for (const feature of columns) holders[feature]++;

  let total = 0;
  const cumulative = cluster.sumArrays(holders).map((each) => {
    total += each;
    return total;
  });

  return (key) => {
    const starts = new Int32Array(rows + 1);
    const drawn = new Int32Array(rows * count);
    const barredFor = new Int32Array(features).fill(-1);

    for (let row = 0, filled = 0; row < rows; row++) {
      for (let entry = offsets[row]; entry < offsets[row + 1]; entry++)
        barredFor[columns[entry]] = row;

      for (let draw = 0; draw < PATIENCE * count && filled - starts[row] < count; draw++) {
        const feature = firstAbove(cumulative, total * uniform(key, globalIds[row], draw));
        if (feature === features || barredFor[feature] === row) continue;
        barredFor[feature] = row;
        drawn[filled++] = feature;
      }
      starts[row + 1] = filled;
    }
    return new SparsePattern(starts, drawn.subarray(0, starts[rows]), features);
  };
}
