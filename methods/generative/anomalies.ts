import type { Context } from '../../engine/context.js';
import { kernels } from '../../engine/kernels.js';
import { onHost } from '../../engine/lifetime.js';
import { tf } from '../../engine/tensorflow.js';
import { inOrder } from '../../graph/growing-array.js';
import { pick } from '../../graph/pick.js';
import { uniform } from '../../graph/random.js';
import { withTime } from './diffusion.js';
import { pickPairs } from './draft.js';
import { rangeOf, View } from './judge.js';
import { MOST_SHOWN } from './losses.js';
import { type Discriminator, judgeNodes, type Original } from './networks.js';
import { inChunks } from './sampling.js';

const FOLDS = Math.round(1 / (1 - MOST_SHOWN));

/**
 * 1 − D for this worker's nodes and for every edge. An edge is judged with a fifth of the edges
 * hidden, itself among them, as in training. A node with no features has the mean of its edges.
 */
export function anomalyScores(
  context: Context,
  critic: Discriminator,
  original: Original,
): { nodes: Float32Array; edges: Float32Array } {
  const { draft } = original;
  const rowIds = rangeOf(context.cluster, draft.nodes);
  const all = inOrder(draft.size);
  const key = context.key('folds');
  const foldOf = all.map((edge) => FOLDS * uniform(key, edge, 0));
  const [nodes, edges] = [new Float32Array(rowIds.length), new Float32Array(draft.size)];

  for (let fold = 0; fold < FOLDS; fold++) {
    const hidden = all.filter((edge) => foldOf[edge] === fold);
    const view = new View(
      context.cluster,
      draft.with(
        pickPairs(
          draft.edges,
          all.filter((edge) => foldOf[edge] !== fold),
        ),
      ),
    );

    onHost(() => {
      const x = original.nodes && kernels.gatherRows(original.nodes, rowIds);
      const own = critic.trunk(view, x, 1);
      const ofNodes =
        x && critic.nodes && tf.sigmoid(tf.neg(judgeNodes(critic.nodes, view, own, x)));
      for (const [row, score] of ofNodes?.dataSync().entries() ?? []) nodes[row] += score / FOLDS;

      const states = view.everyones(own);
      const scores = inChunks(context, hidden.length, (items) => {
        const chosen = pick(hidden, items);
        const f = original.edges && withTime(kernels.gatherRows(original.edges, chosen), 1);
        return tf.sigmoid(tf.neg(critic.pairs(view, states, pickPairs(draft.edges, chosen), f)));
      });
      for (const [i, edge] of hidden.entries()) edges[edge] = scores[i];
    });
  }
  if (original.nodes) return { nodes, edges };

  const [sums, counts] = [new Float64Array(draft.nodes), new Int32Array(draft.nodes)];
  for (const ends of Object.values(draft.edges) as Int32Array[]) {
    ends.forEach((node, edge) => {
      sums[node] += edges[edge];
      counts[node]++;
    });
  }
  return { nodes: Float32Array.from(rowIds, (node) => sums[node] / (counts[node] || 1)), edges };
}
