/** What the dashboard and the report both show of a job. */
import type { JSX } from 'preact';
import type { Curve } from '../../monitoring/curves.js';
import type { Report } from '../../results/report.js';
import { bytes, duration, figure, plural, sum, words } from '../format.js';
import { Bars } from './bars.js';
import { Card, Facts, type Pairs } from './card.js';
import { Curves } from './curves.js';
import { HaloMatrix } from './halo-matrix.js';
import { Partition } from './partition.js';
import { WorkerTimes } from './worker-times.js';

const HEADLINE_METRICS = 2;

export function describeJob({ method, graph, workers }: Report): string {
  const size = `${plural(graph.nodes, 'node')}, ${plural(graph.arcs, 'arc')}`;
  return `${method} on ${graph.name || 'a graph'} · ${size} · ${plural(workers.length, 'worker')}`;
}

/** @param latest - the figures of a running job, which has no final ones yet */
export function Headline({ report, latest }: { report: Report; latest?: object }): JSX.Element {
  const all = Object.entries({ ...latest, ...report.metrics });
  const figures = all.filter(([, value]) => typeof value === 'number');
  const telling = figures.filter(([name]) => !/(Loss|Nodes)$/.test(name));
  const tested = telling.filter(([name]) => name.startsWith('test'));

  const pairs: Pairs = [
    ...pairsOf((tested.length > 0 ? tested : telling).slice(0, HEADLINE_METRICS)),
    ['Time', duration(sum(Object.values(report.seconds)) - (report.seconds.queue ?? 0))],
    ['Peak memory', bytes(report.peakMemoryBytes)],
    ...(report.workers.length > 1 ? [['Halo sent', bytes(report.haloBytes)] as const] : []),
  ];
  return <Facts look="tiles" pairs={pairs} />;
}

export function JobCards(props: { report: Report; curves: readonly Curve[] }): JSX.Element {
  const { report, curves } = props;
  const metrics = pairsOf(Object.entries(report.metrics));
  const settings = { ...report.options, seed: report.seed, device: report.device };
  const phases = Object.entries(report.seconds).map(([phase, value]) => ({
    name: words(phase),
    text: duration(value),
    pieces: [{ value }],
  }));

  return (
    <>
      <div class="cards">
        <Curves curves={curves} />
      </div>
      <div class="cards">
        <WorkerTimes workers={report.workers} />
        {report.workers.length > 1 && <HaloMatrix report={report} />}
      </div>
      <div class="cards">
        <Partition report={report} />
        <Card title="Time by phase">
          <Bars bars={phases} />
        </Card>
      </div>
      <div class="cards">
        {metrics.length > 0 && (
          <Card title="Metrics">
            <Facts pairs={metrics} />
          </Card>
        )}
        <Card title="Options">
          <Facts pairs={Object.entries(settings).map(([name, value]) => [name, exactly(value)])} />
        </Card>
      </div>
    </>
  );
}

function pairsOf(entries: readonly [string, unknown][]): Pairs {
  return entries.map(([name, value]) => [
    words(name),
    typeof value === 'number' ? figure(value) : exactly(value),
  ]);
}

const exactly = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value);
