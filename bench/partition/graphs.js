import { closeSync, openSync, writeSync } from 'node:fs';
import { loadDataset } from '../../dist/graph/dataset.js';
import { cached } from '../support/cache.js';
import { dataset, generated } from '../support/inputs.js';

export const GRAPHS = {
  '4elt': { family: 'meshes', locate: dataset },
  copter2: { family: 'meshes', locate: dataset },
  mdual: { family: 'meshes', locate: dataset },
  mesh: { family: 'meshes', locate: generated },
  'com-dblp': { family: 'networks', locate: dataset },
  'cnr-2000': { family: 'networks', locate: dataset },
  communities: { family: 'networks', locate: generated },
};

/** The one file that every contender reads: METIS's format, undirected, without self-loops. */
export function metisFile(name) {
  return cached(`partition-${name}.graph`, async (path) => {
    const input = { graph: await GRAPHS[name].locate(name), undirected: true };
    const { graph } = await loadDataset(input, { wantFeatures: false, wantLabels: false });
    const neighboursOf = (node) =>
      graph.targets
        .subarray(graph.offsets[node], graph.offsets[node + 1])
        .filter((other) => other !== node);

    let arcs = 0;
    for (let node = 0; node < graph.nodes; node++) arcs += neighboursOf(node).length;

    const file = openSync(path, 'w');
    writeSync(file, `${graph.nodes} ${arcs / 2}\n`);
    for (let node = 0; node < graph.nodes; node++) {
      writeSync(
        file,
        `${neighboursOf(node)
          .map((other) => other + 1)
          .join(' ')}\n`,
      );
    }
    closeSync(file);
  });
}
