import type { ReadContext } from '../input/context.js';
import type { GraphFile } from '../readers/graph-file.js';
import { PropertyGraph } from '../readers/property-graph.js';
import type { GraphologyGraph } from './graph-data.js';

/** Attributes serve as weights, features and labels, just as when the graph is saved as JSON. */
export function readGraphology(
  source: GraphologyGraph,
  name: string,
  context: ReadContext,
): GraphFile {
  const graph = new PropertyGraph(name, context);
  for (const { node, attributes } of source.nodeEntries()) {
    graph.addNode(name, node, textsOf(attributes));
  }

  let edge = 0;
  for (const { attributes, undirected, ...ends } of source.edgeEntries()) {
    const record = { ...ends, attributes: textsOf(attributes), directed: !undirected };
    graph.addEdge(`${name}, edge ${edge++}`, record);
  }
  return graph.finish('graphology', undefined);
}

function textsOf(attributes: object): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [name, value] of Object.entries(attributes)) {
    if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      texts.set(name, `[${(value as unknown[]).join(', ')}]`);
    } else if (value !== undefined && typeof value !== 'object' && typeof value !== 'function') {
      texts.set(name, String(value));
    }
  }
  return texts;
}
