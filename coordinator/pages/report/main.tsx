import { type JSX, render } from 'preact';
import type { Ranking } from '../../results/preview.js';
import type { ReportPage } from '../../results/write-reports.js';
import { Bars } from '../components/bars.js';
import { Brand, Card, Notes } from '../components/card.js';
import { describeJob, Headline, JobCards } from '../components/job-cards.js';
import { figure } from '../format.js';
import { Scatter } from './scatter.js';
import '../style.css';

function Ranked({ title, ranking }: { title: string; ranking: Ranking }): JSX.Element {
  const bars = ranking.map(([name, value]) => ({ name, text: figure(value), pieces: [{ value }] }));
  return (
    <Card title={title}>
      <Bars bars={bars} />
    </Card>
  );
}

function Report({ page }: { page: ReportPage }): JSX.Element {
  const { name, report, curves, sample, largestClusters, highestScores } = page;
  return (
    <>
      <header class="top">
        <Brand />
        <span class="quiet">Job {report.job}</span>
      </header>
      <main class="report stack">
        <div>
          <h1>{name || report.method}</h1>
          <p class="quiet">{describeJob(report)}</p>
        </div>
        <Headline report={report} />
        <Notes notes={[...report.notes, ...report.interruptions]} />
        {sample && <Scatter sample={sample} nodes={report.graph.nodes} />}
        <div class="cards">
          {largestClusters && <Ranked title="Largest clusters" ranking={largestClusters} />}
          {highestScores && <Ranked title="Highest scores" ranking={highestScores} />}
        </div>
        <JobCards report={report} curves={curves} />
      </main>
    </>
  );
}

const page: ReportPage = JSON.parse(document.getElementById('data')?.textContent ?? '');
document.title = `${page.name || page.report.method} · Halograph`;
render(<Report page={page} />, document.getElementById('page') as HTMLElement);
