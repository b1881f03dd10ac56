import { mirror, transpose } from '../graph/build.js';
import type { Graph } from '../graph/graph.js';
import type { Direction } from './method.js';

/** The graph with each row listing the nodes that it gathers from. */
export function viewOf(graph: Graph, direction: Direction): Graph {
  if (direction === 'undirected') return mirror(graph);
  return direction === 'in' ? transpose(graph) : graph;
}
