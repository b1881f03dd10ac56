// Real datasets with the changes that some protocols make to them.
import { arcsOf, buildGraph } from '../../dist/graph/build.js';
import { loadDataset } from '../../dist/graph/dataset.js';
import { Role } from '../../dist/graph/node-data.js';
import { uniform } from '../../dist/graph/random.js';
import { dataset } from '../support/inputs.js';

const load = (name, split) => loadDataset({ graph: dataset(name), split });

/** Deals this many items at random, with these shares for training and validation. */
export function randomSplit(count, [train, validation], seed) {
  const order = Array.from({ length: count }, (_, item) => item);
  order.sort((a, b) => uniform(seed, a, 0) - uniform(seed, b, 0));

  const split = new Uint8Array(count).fill(Role.test);
  order.slice(0, Math.round(count * (train + validation))).forEach((item, place) => {
    split[item] = place < Math.round(count * train) ? Role.train : Role.validation;
  });
  return split;
}

export const withRandomSplit =
  (name, shares) =>
  async ({ seed }) => {
    const loaded = await load(name);
    return { ...loaded, split: randomSplit(loaded.graph.nodes, shares, seed) };
  };

/** Adds `share` random edges for each of the graph's own. */
export const withNoiseEdges =
  (name, share) =>
  async ({ seed, split }) => {
    const loaded = await load(name, split);
    const { nodes } = loaded.graph;
    const { sources, targets } = arcsOf(
      buildGraph({ nodes, ...arcsOf(loaded.graph) }, { directed: false }),
    );
    const noise = (end) =>
      Array.from({ length: Math.round((share * sources.length) / 2) }, (_, edge) =>
        Math.floor(nodes * uniform(seed, edge, end)),
      );

    const edges = {
      sources: Int32Array.from([...sources, ...noise(0)]),
      targets: Int32Array.from([...targets, ...noise(1)]),
    };
    return { ...loaded, graph: buildGraph({ nodes, ...edges }, { directed: false }) };
  };
