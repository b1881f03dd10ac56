/** Suggests methods for a graph. The reasons are the measurements in docs/methods/choosing.md. */
import type { Inspection } from '../graph/inspect.js';

/** Above this many edges, the costlier methods take hours on one machine. */
const MANY_EDGES = 2e6;
/** The share of the way from chance to perfect agreement at which smoothing starts to help. */
const ALIKE = 0.3;

export interface Suggestion {
  readonly method: string;
  /** To add to the command. */
  readonly flags: string;
  readonly reason: string;
}

const offer = (when: unknown, method: string, reason: string, flags = ''): Suggestion[] =>
  when ? [{ method, flags, reason }] : [];

export function suggestMethods(inspection: Inspection): Suggestion[] {
  if (inspection.collection) return forCollections(inspection);
  return inspection.labels ? predicting(inspection) : exploring(inspection);
}

function forCollections({ format }: Inspection): Suggestion[] {
  if (format === 'PENMAN') return offer(true, 'saft', 'learns to write the sentence of each graph');
  return [
    ...offer(true, 'gin', 'the quickest baseline'),
    ...offer(true, 'lspe', 'also sees rings, at a few times the cost'),
    ...offer(true, 'grit', 'attends over all pairs of nodes, and needs the most time'),
    ...offer(true, 'gfse', "needs no targets, and embeds each node's surroundings"),
  ];
}

function exploring({ features, directed, edges }: Inspection): Suggestion[] {
  return [
    ...offer(features, 'propagate', 'embeddings that smooth your features over the graph'),
    ...offer(true, 'fastrp', 'quick embeddings from the graph alone'),
    ...offer(edges <= MANY_EDGES, 'node2vec', 'slower embeddings, fitted to random walks'),
    ...offer(true, 'label-propagation', 'communities, however many there are'),
    ...offer(directed, 'pagerank', 'the nodes that the arcs lead to'),
  ];
}

function predicting({ features, directed, edges, homophily }: Inspection): Suggestion[] {
  const isSmall = edges <= MANY_EDGES;
  if (!features) {
    return offer(
      true,
      'sage',
      'with no features, an encoding stands in for them',
      '--set encoding=node2vec',
    );
  }
  if (!homophily)
    return offer(true, 'sage', "weighs a node's own features and its neighbours' apart");

  const { observed, chance } = homophily;
  if (observed - chance >= ALIKE * (1 - chance)) {
    return [
      ...offer(
        true,
        'gcn',
        'neighbours tend to share labels, and this is the quickest use of that',
      ),
      ...offer(true, 'appnp', 'reaches further, which helps when labels are few'),
      ...offer(directed && isSmall, 'digcn', 'also uses the direction of the arcs'),
    ];
  }
  return [
    ...offer(true, 'ordered-gnn', 'neighbours often differ, and this learns how much to listen'),
    ...offer(
      directed,
      'glinkx',
      'nodes that point to the same nodes may be alike',
      '--preset linkx',
    ),
    ...offer(
      features.sparse && isSmall,
      'neutag',
      'lets nodes that share a feature hear each other',
    ),
    ...offer(!isSmall, 'sage', "a quicker baseline that keeps a node's own features apart"),
  ];
}
