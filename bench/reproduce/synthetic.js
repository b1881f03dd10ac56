// Published synthetic tasks, each generated as one graph of many components.
import { buildGraph } from '../../dist/graph/build.js';
import { Role } from '../../dist/graph/node-data.js';
import { uniform } from '../../dist/graph/random.js';
import { range } from '../../test/support/matrices.js';
import { randomSplit } from './altered.js';

/** @param symbols - for each node, the feature column that is 1, or −1 for none */
function assemble(edges, symbols, classes, split) {
  const nodes = symbols.length;
  const [sources, targets] = [0, 1].map((end) => Int32Array.from(edges, (edge) => edge[end]));
  const [width, classCount] = [symbols, classes].map(
    (all) => 1 + all.reduce((a, b) => Math.max(a, b)),
  );
  const values = new Float32Array(nodes * width).map(
    (_, at) => symbols[Math.floor(at / width)] === at % width,
  );

  return {
    graph: buildGraph({ nodes, sources, targets }, { directed: false }),
    features: { kind: 'dense', rows: nodes, width, values },
    labels: {
      kind: 'classes',
      names: range(classCount).map(String),
      values: Int32Array.from(classes),
    },
    split,
  };
}

function paths(count, length, symbolsOf, classOf, seed) {
  const symbols = range(count).map(symbolsOf);
  const edges = range(count * length)
    .filter((node) => node % length > 0)
    .map((node) => [node - 1, node]);
  const classes = symbols.flatMap((own, path) => own.map(() => classOf(own, path)));
  return assemble(edges, symbols.flat(), classes, randomSplit(count * length, [0.05, 0.15], seed));
}

/** Twenty paths of each class. Only a path's first node shows the class. */
export const chains =
  (classes, length) =>
  ({ seed }) =>
    paths(
      20 * classes,
      length,
      (path) => range(length).map((place) => (place === 0 ? path % classes : -1)),
      ([first]) => first,
      seed,
    );

/**
 * Ten nodes of each path have one of two colours, never five of each. The class is the commoner.
 */
export const colourCounting =
  (length) =>
  ({ seed }) => {
    const coloured = (path) => {
      const majority = 6 + Math.floor(5 * uniform(seed, path, length));
      const places = range(length).sort((a, b) => uniform(seed, path, a) - uniform(seed, path, b));
      return places.map((rank) => (rank < 10 ? (path + Number(rank >= majority)) % 2 : -1));
    };
    return paths(40, length, coloured, (_, path) => path % 2, seed);
  };

const PATTERN = {
  communities: 5,
  planted: 20,
  kinds: 100,
  within: 0.5,
  across: 0.35,
  toPlanted: 0.5,
};

/**
 * PATTERN (Dwivedi et al. 2020): find a planted subgraph among five communities of 5 to 35 nodes.
 */
export const plantedPatterns =
  (train, validation, test) =>
  ({ seed }) => {
    const [edges, symbols, classes, split] = [[], [], [], []];

    for (const index of range(train + validation + test)) {
      const key = 1000 * (seed + 1) + index;
      const kind = index % PATTERN.kinds;
      const first = symbols.length;
      const blocks = [
        ...range(PATTERN.planted).map(() => -1),
        ...range(PATTERN.communities).flatMap((block) =>
          range(5 + Math.floor(31 * uniform(key, block, 999))).map(() => block),
        ),
      ];

      blocks.forEach((block, i) => {
        // A kind of pattern has the same edges and symbols in every graph that holds it.
        const own = block < 0 ? kind : key;
        symbols.push(Math.floor(3 * uniform(own, i, i)));
        classes.push(Number(block < 0));
        split.push(
          index < train ? Role.train : index < train + validation ? Role.validation : Role.test,
        );

        blocks.slice(0, i).forEach((other, j) => {
          const chance =
            other === block ? PATTERN.within : other < 0 ? PATTERN.toPlanted : PATTERN.across;
          if (uniform(own, i, j) < chance) edges.push([first + j, first + i]);
        });
      });
    }
    return assemble(edges, symbols, classes, Uint8Array.from(split));
  };
