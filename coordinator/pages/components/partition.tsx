import type { JSX } from 'preact';
import type { Report } from '../../results/report.js';
import { count, figure, percent, plural } from '../format.js';
import { Bars } from './bars.js';
import { Card, Facts, type Pairs } from './card.js';

export function Partition({ report }: { report: Report }): JSX.Element {
  const { graph, partition, workers } = report;
  const { parts, edgeCut, haloRows, strategy, reused } = partition;
  if (parts === 1) {
    return (
      <Card title="Partition">
        <p class="quiet">
          One worker held the whole graph, so no edge was cut and no row was sent.
        </p>
      </Card>
    );
  }

  // Weights, and the mirroring of a directed graph, leave the cut without a known total.
  const hasShare = !graph.weighted && !graph.directed && graph.arcs > 0;
  const share = hasShare ? ` (${percent((2 * edgeCut) / graph.arcs)})` : '';
  const pairs: Pairs = [
    [graph.weighted ? 'Weight cut' : 'Edges cut', figure(edgeCut) + share],
    ['Halo rows', `${count(haloRows)} (${(haloRows / graph.nodes).toFixed(2)} a node)`],
    ['Imbalance', percent(partition.imbalance)],
    ['Arc imbalance', percent(partition.arcImbalance)],
  ];
  const bars = workers.map(({ rows }, rank) => ({
    name: `Shard ${rank}`,
    text: plural(rows, 'node'),
    pieces: [{ value: rows }],
  }));

  return (
    <Card
      title="Partition"
      aside={<span class="quiet">{strategy + (reused ? ', reused' : '')}</span>}
    >
      <Facts pairs={pairs} />
      <Bars bars={bars} />
    </Card>
  );
}
