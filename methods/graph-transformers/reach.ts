/** The `attention` option: all pairs of each graph, or only its arcs. */
import { densePairs, MOST_DENSE_NODES } from '../../engine/collections/members.js';
import {
  looped,
  loopedWalks,
  nodeWalks,
  pairWalks,
  type Walks,
} from '../../engine/encodings/of-scene.js';
import { retain } from '../../engine/lifetime.js';
import { gatherRows } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import type { Tensor2D } from '../../engine/tensorflow.js';
import type { Scene } from '../../engine/training/scene.js';
import { inOrder } from '../../graph/growing-array.js';
import { pairsOf } from '../graph-method.js';
import type { ShardShape } from '../method.js';
import { choice } from '../option-types.js';

export const attentionOption = choice(
  ['auto', 'dense', 'sparse'],
  'auto',
  `Between all pairs, in graphs of up to ${MOST_DENSE_NODES} nodes, or only along edges; auto ` +
    'is dense in a collection',
);

type Attention = 'auto' | 'dense' | 'sparse';

export function isDense(attention: Attention, collection: unknown): boolean {
  return attention === 'auto' ? Boolean(collection) : attention === 'dense';
}

/**
 * The shape with an arc for each pair that attends. A graph that will be refused counts as sparse.
 */
export function attending(attention: Attention, shape: ShardShape): ShardShape {
  const fits = (shape.collection?.largest ?? shape.nodes) <= MOST_DENSE_NODES;
  return isDense(attention, shape.collection) && fits ? { ...shape, arcs: pairsOf(shape) } : shape;
}

/** The pairs that attend, each node with itself among them. */
export interface Reach {
  readonly graph: ShardGraph;
  /** [the scene's arcs]: each one's place among these pairs. */
  readonly ofArcs: Int32Array;
  /** Each [rows or pairs, steps], for as long as the network lasts. */
  walks(walks: Walks): { nodes: Tensor2D; pairs: Tensor2D };
}

export function reachOf(
  scene: Pick<Scene, 'context' | 'graph' | 'members' | 'batch' | 'notes'>,
  attention: Attention,
): Reach {
  const { members, batch } = scene;
  if (isDense(attention, batch)) {
    const graph = densePairs(members, '--set attention=sparse');
    const diagonal = inOrder(graph.pattern.arcs).filter(
      (pair) => graph.pattern.columns[pair] === graph.pattern.arcRows[pair],
    );
    return {
      graph,
      ofArcs: members.pairOfArcs(scene.graph),
      walks(walks) {
        const pairs = pairWalks(members, walks);
        return { pairs, nodes: retain(gatherRows(pairs, diagonal)) };
      },
    };
  }

  const { graph, sources } = looped(scene.graph);
  return {
    graph,
    ofArcs: inOrder(sources.length).filter((pair) => sources[pair] < scene.graph.pattern.arcs),
    walks(walks) {
      const nodes = nodeWalks(scene, walks);
      return { nodes, pairs: loopedWalks(scene, walks, nodes) };
    },
  };
}
