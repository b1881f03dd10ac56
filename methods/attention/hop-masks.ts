/** HopFormer's masks: for each distinct hop budget, the tokens that may attend to each other. */
import type { Incidence } from '../../engine/algorithms/incidence.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { SparsePattern } from '../../engine/sparse-pattern.js';
import { badInput } from '../../graph/errors.js';
import type { ShardShape } from '../method.js';

/** Over all heads. Each takes about 30 bytes in training. */
const MOST_PAIRS = 2e8;

export interface HopOptions {
  /** One for each head. */
  readonly hops: readonly number[];
  readonly layers: number;
}

export interface HopMask {
  readonly heads: number;
  readonly graph: ShardGraph;
  /** Only the nodes' rows, which are all that the last layer needs. */
  readonly ofNodes: SparsePattern;
}

/** A collective. @param nodes - owned */
export function hopMasks(incidence: Incidence, nodes: number, options: HopOptions): HopMask[] {
  const { hops, layers } = options;
  requireAffordable(incidence, options);

  return [...new Set(hops)].map((budget) => {
    const graph = incidence.within(budget, layers > 1 ? 'tokens' : 'nodes');
    const { offsets, columns, columnCount } = graph.pattern;
    return {
      heads: hops.filter((each) => each === budget).length,
      graph,
      ofNodes: new SparsePattern(
        offsets.subarray(0, nodes + 1),
        columns.subarray(0, offsets[nodes]),
        columnCount,
      ),
    };
  });
}

function requireAffordable(incidence: Incidence, options: HopOptions): void {
  const fits = ({ hops, layers }: HopOptions): boolean => {
    const rows = layers > 1 ? 'tokens' : 'nodes';
    const pairs = hops.map((budget) => incidence.countPairs(budget, rows, MOST_PAIRS));
    return pairs.reduce((sum, each) => sum + each) <= MOST_PAIRS;
  };
  if (fits(options)) return;

  const capped = [12, 6, 4, 3, 2].filter((most) => most < Math.max(...options.hops));
  const lighter = [
    ...capped.map((most) => ({
      layers: options.layers,
      hops: options.hops.map((each) => Math.min(each, most)),
    })),
    { layers: 1, hops: options.hops.map(() => 2) },
    { layers: 1, hops: [2] },
  ].find(fits);

  const remedy = lighter ? `--set hops=${lighter.hops} --set layers=${lighter.layers}` : 'gat';
  throw badInput(
    `With hops=${options.hops} the masks would join over ${MOST_PAIRS / 1e6} million pairs of ` +
      `tokens on this graph, since a hub joins all its edges. Use ${remedy}.`,
  );
}

/** One worker's pairs over all heads, if degrees were even. Hubs add more, which a job counts. */
export function evenPairs(
  { hops, layers }: HopOptions,
  { nodes, ownedRows, arcs }: ShardShape,
): number {
  const degree = arcs / Math.max(ownedRows, 1);
  const tokens = nodes * (1 + degree / 2);
  const fromNode = (budget: number): number =>
    Math.min(tokens, 1 + (budget % 2 === 0 ? 2 : 1) * degree ** Math.ceil(budget / 2));

  const pairs = hops.map(
    (budget) => ownedRows * fromNode(budget) + (layers > 1 ? arcs * (fromNode(budget - 1) - 1) : 0),
  );
  return Math.min(
    pairs.reduce((sum, each) => sum + each),
    (MOST_PAIRS * ownedRows) / nodes,
  );
}
