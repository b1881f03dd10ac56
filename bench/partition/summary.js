import { gigabytes, seconds, times } from '../support/table.js';
import { GRAPHS } from './graphs.js';

/** Smaller graphs take too few milliseconds for their times to mean much. */
const TIMED_NODES = 250_000;

/** What each of our contenders and KaMinPar is measured by, and against whom. */
const COMPARISONS = {
  default: ['edgeCut', 'metis'],
  fast: ['edgeCut', 'metis'],
  strong: ['edgeCut', 'metis'],
  kaminpar: ['edgeCut', 'metis'],
  volume: ['haloRows', 'metis-volume'],
};

const TARGETS = {
  'default meshes': 'cut 1.00×, worst 1.10×, time 1.5×',
  'default networks': 'cut 0.95×, worst 1.10×, time 0.7×',
  'volume meshes': 'halo 1.00×',
  'volume networks': 'halo 1.00×',
};

const geometricMean = (values) =>
  Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
const meanOf = (runs, measure) => geometricMean(runs.map((run) => run[measure]));
const shown = (value, format = times) => (Number.isFinite(value) ? format(value) : '');

/** Over the seeds that both have run. */
function ratioOf(runs, peers, measure) {
  const ratios = runs.flatMap((run) =>
    peers.filter(({ seed }) => seed === run.seed).map((peer) => run[measure] / peer[measure]),
  );
  return geometricMean(ratios);
}

/** Every graph and part count, with each contender's runs over the seeds. */
function casesOf(results, partCounts) {
  return Object.entries(GRAPHS).flatMap(([graph, { family }]) =>
    partCounts.map((parts) => {
      const runs = (contender) => Object.values(results[`${graph} ${parts} ${contender}`] ?? {});
      return { graph, family, parts, runs };
    }),
  );
}

export function caseRows(results, partCounts) {
  return casesOf(results, partCounts)
    .filter(({ runs }) => runs('metis').length > 0)
    .map(({ graph, parts, runs }) => {
      const versusMetis = (name, measure) => shown(ratioOf(runs(name), runs('metis'), measure));
      const peak = (name) => Math.max(...runs(name).map((run) => run.peakBytes));
      const large = runs('metis')[0].nodes > TIMED_NODES;
      return {
        graph,
        k: parts,
        'METIS cut': Math.round(meanOf(runs('metis'), 'edgeCut')).toLocaleString('en'),
        'our cut': versusMetis('default', 'edgeCut'),
        'KaMinPar cut': versusMetis('kaminpar', 'edgeCut'),
        'our halo': shown(ratioOf(runs('volume'), runs('metis-volume'), 'haloRows')),
        'METIS time': seconds(meanOf(runs('metis'), 'seconds')),
        'our time': versusMetis('default', 'seconds'),
        'KaMinPar time': versusMetis('kaminpar', 'seconds'),
        'METIS memory': large ? gigabytes(peak('metis')) : '',
        'our memory': large ? shown(peak('default'), gigabytes) : '',
      };
    });
}

export function summaryRows(results, partCounts) {
  return Object.entries(COMPARISONS).flatMap(([contender, [measure, peer]]) =>
    ['meshes', 'networks'].flatMap((family) => {
      const pairs = casesOf(results, partCounts)
        .filter((each) => each.family === family)
        .map(({ runs }) => [runs(contender), runs(peer)])
        .filter((pair) => pair.every((runs) => runs.length > 0));
      if (pairs.length === 0) return [];

      const quality = pairs.map(([runs, peers]) => ratioOf(runs, peers, measure));
      const time = pairs
        .filter(([runs]) => runs[0].nodes > TIMED_NODES)
        .map(([runs, peers]) => ratioOf(runs, peers, 'seconds'));
      const imbalance = Math.max(...pairs.flatMap(([runs]) => runs.map((run) => run.imbalance)));
      return {
        contender,
        graphs: `${family}, ${pairs.length} cases`,
        'cut or halo': `${geometricMean(quality).toFixed(3)}×`,
        worst: times(Math.max(...quality)),
        time: shown(geometricMean(time)),
        slowest: shown(Math.max(...time)),
        imbalance: `${(100 * imbalance).toFixed(2)}%`,
        target: TARGETS[`${contender} ${family}`],
      };
    }),
  );
}
