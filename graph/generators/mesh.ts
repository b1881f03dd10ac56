import { buildGraph } from '../build.js';
import { type GeneratorOptions, resolveOptions } from './options.js';
import type { PlantedGraph } from './planted.js';

/**
 * A square grid, numbered row by row, whose cells are cut into two triangles: an inner node has six
 * neighbours. The last row is short unless `nodes` is a square. Classes are horizontal bands.
 */
export function mesh(options: GeneratorOptions = {}): PlantedGraph {
  const { nodes, classes } = resolveOptions(options);
  const side = Math.ceil(Math.sqrt(nodes));
  const sources = new Int32Array(3 * nodes);
  const targets = new Int32Array(3 * nodes);

  let count = 0;
  const link = (source: number, target: number): void => {
    if (target >= nodes) return;
    sources[count] = source;
    targets[count++] = target;
  };

  for (let node = 0; node < nodes; node++) {
    link(node, node + side);
    if (node % side === side - 1) continue;
    link(node, node + 1);
    link(node, node + side + 1);
  }

  const edges = { nodes, sources: sources.subarray(0, count), targets: targets.subarray(0, count) };
  const groups = new Int32Array(nodes).map((_, node) => Math.floor((node * classes) / nodes));
  return { ...buildGraph(edges, { directed: false }), groups, labels: groups };
}
