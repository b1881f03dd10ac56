/** What `gsc` and `p-rwdkc` share: their options, the choice among settings, and the report. */
import { z } from 'zod';
import { summariseClusters } from '../../engine/algorithms/cluster-summary.js';
import { agreement } from '../../engine/clustering/agreement.js';
import type { Digraph } from '../../engine/clustering/digraph.js';
import type { Index } from '../../engine/clustering/indices.js';
import { kMeans } from '../../engine/clustering/k-means.js';
import { MEASURES, type MeasureSettings } from '../../engine/clustering/vertex-measure.js';
import type { Context } from '../../engine/context.js';
import type { Json, ShardResult } from '../../engine/task.js';
import type { Tensor2D } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import type { ShardShape } from '../method.js';
import { choice, count, fraction, layerCount } from '../option-types.js';

/** Up to this many nodes, α is searched unless the user lists its values. */
const MOST_SEARCHED_NODES = 5000;
/** A later setting must win by more than rounding could account for. */
const MARGIN = 1e-5;

function candidates(item: z.ZodNumber, initial: number[], help: string) {
  return z
    .array(item)
    .min(initial.length > 0 ? 1 : 0)
    .max(200)
    .default(initial)
    .describe(help);
}

export function clusteringOptions(measure: MeasureSettings['measure']) {
  return {
    clusters: layerCount(2, 'How many clusters to find', 2),
    measure: choice(MEASURES, measure, "What a node's weight follows, before the power alpha"),
    alpha: candidates(
      z.number().min(0).max(4),
      [],
      'Powers of the measure to try; 0 is uniform. By default a few up to ' +
        `${MOST_SEARCHED_NODES} nodes, and then 0`,
    ),
    steps: candidates(
      z.number().int().min(0).max(1000),
      [2, 6, 18],
      'Walk lengths to try, for the walk measures',
    ),
    gamma: candidates(
      z.number().min(0).max(1),
      [0.5],
      'Shares of outgoing arcs to try, for the measures that mix directions',
    ),
    restarts: count(50, 'Runs of k-means, of which the tightest is kept'),
    neighbours: layerCount(0, 'For points, the arcs from each to its nearest; 0 is ⌊ln points⌋', 0),
    scale: choice(['standard', 'raw'], 'standard', 'For points, whether columns are standardised'),
    smallestComponent: fraction(
      0.1,
      'Components smaller than this share of an average cluster are set aside',
    ),
  };
}

export type ClusteringOptions = z.output<z.ZodObject<ReturnType<typeof clusteringOptions>>>;

/** Every distinct measure to try. @param usual - the values of α for a small graph */
export function measureGrid(
  options: ClusteringOptions,
  nodes: number,
  usual: number[],
): MeasureSettings[] {
  const { measure } = options;
  const byDefault = nodes <= MOST_SEARCHED_NODES ? usual : [0];
  const gammas = measure === 'walk' || measure === 'stationary' ? [1] : options.gamma;
  const lengths = measure.endsWith('walk') ? options.steps : [0];

  return (options.alpha.length > 0 ? options.alpha : byDefault).flatMap((alpha) =>
    alpha === 0
      ? [{ measure, alpha, gamma: gammas[0], steps: 0 }]
      : gammas.flatMap((gamma) => lengths.map((steps) => ({ measure, alpha, gamma, steps }))),
  );
}

/** Clusters one embedding after another, and keeps the partition that the index likes best. */
export class Selection<Settings extends Record<string, Json>> {
  private best?: { settings: Settings; cluster: Int32Array; score: number };
  private tried = 0;

  constructor(
    private readonly context: Context,
    private readonly digraph: Digraph,
    private readonly options: ClusteringOptions,
    private readonly index: Index,
  ) {}

  get settings(): Settings {
    return this.chosen.settings;
  }

  /** @returns whether it is the best so far */
  offer(settings: Settings, embedding: Tensor2D): boolean {
    const { graph, active: weights } = this.digraph;
    const key = this.context.key('k-means');
    const cluster = kMeans(graph, embedding, { ...this.options, key, weights });
    const score = this.index(cluster);

    this.tried++;
    if (this.best && score <= this.best.score * (1 + MARGIN)) return false;
    this.best = { settings, cluster, score };
    return true;
  }

  result(): Required<Pick<ShardResult, 'cluster' | 'metrics' | 'notes'>> {
    const { digraph, options } = this;
    const { settings, cluster, score } = this.chosen;
    const { labels } = this.context.task;
    const summary = summariseClusters(digraph.undirected, cluster);

    const notes = [...digraph.notes];
    if (summary.clusters < options.clusters) {
      notes.push(
        `Only ${summary.clusters} of the ${options.clusters} clusters could be told apart.`,
      );
    }
    if (labels?.kind === 'numbers')
      notes.push('The labels are not classes, so they score nothing.');

    const scores =
      labels?.kind === 'classes' &&
      agreement(
        this.context.cluster,
        { values: cluster, groups: options.clusters },
        { values: labels.values, groups: labels.names.length },
      );
    const search = { calinskiHarabasz: score, ...settings, settingsTried: this.tried };
    return { cluster, metrics: { ...scores, ...summary, ...search, ...digraph.metrics }, notes };
  }

  private get chosen() {
    if (!this.best) throw new Error('No embedding has been offered.');
    return this.best;
  }
}

/** @param blocks - matrices of this width that are alive at once */
export function clusteringBytes(
  options: ClusteringOptions,
  given: ShardShape,
  { width, blocks }: { width: number; blocks: number },
): number {
  // Points are all gathered for the search, and their neighbours ignore the partition.
  const neighbours = options.neighbours || Math.log(given.nodes);
  const points = given.arcs === 0;
  const shape = points
    ? { ...given, arcs: neighbours * given.ownedRows, haloRows: given.nodes - given.ownedRows }
    : given;
  const search = points ? 4 * (given.nodes + 2 * given.ownedRows) * given.featureWidth : 0;

  return (
    search + arcBytes(shape, 16) + blocks * matrixBytes(shape, width) + haloBytes(shape, width)
  );
}
