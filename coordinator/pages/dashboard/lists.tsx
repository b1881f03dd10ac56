import type { JSX } from 'preact';
import type { JobStatus, Progress } from '../../../proto/generated/v1.js';
import type { Overview } from '../../monitoring/views.js';
import { Card } from '../components/card.js';
import { bytes, count, duration, plural, words } from '../format.js';

export function State({ state }: { state: string }): JSX.Element {
  const name = state.toLowerCase();
  return <span class={`state ${name}`}>{name}</span>;
}

export function describeProgress({ phase, done, total, detail }: Progress): string {
  if (detail) return detail;
  return total > 0 ? `${count(done)} of ${count(total)} ${phase}` : words(phase);
}

export function JobList(props: { overview: Overview; selected?: string }): JSX.Element {
  const { jobs, running, queued, unlisted, now } = props.overview;
  const whereIs = ({ progress, finishedAt, submittedAt }: JobStatus): string => {
    if (progress) return describeProgress(progress);
    return finishedAt ? `${age(now - finishedAt)} ago` : `for ${age(now - submittedAt)}`;
  };

  return (
    <Card title="Jobs" aside={<span class="quiet">{`${running} running, ${queued} queued`}</span>}>
      <nav class="list">
        {jobs.map((job) => (
          <a key={job.id} href={`#${job.id}`} aria-current={job.id === props.selected}>
            <b class="clipped">{job.name || job.id}</b>
            <State state={job.state} />
            <span class="quiet clipped wide">{`${job.method} · ${whereIs(job)}`}</span>
          </a>
        ))}
      </nav>
      {jobs.length === 0 && <p class="quiet">None yet.</p>}
      {unlisted > 0 && <p class="quiet">And {count(unlisted)} more.</p>}
    </Card>
  );
}

export function WorkerList({ overview: { workers } }: { overview: Overview }): JSX.Element {
  return (
    <Card title="Workers" aside={<span class="quiet">{workers.length} connected</span>}>
      <ul class="list">
        {workers.map(({ id, state, device, threads, residentBytes, memoryLimitBytes }) => (
          <li key={id}>
            <b class="clipped" title={id}>
              {id}
            </b>
            <State state={state} />
            <span class="quiet clipped wide">
              {`${device} · ${plural(threads, 'thread')} · `}
              {`${bytes(residentBytes)} of ${bytes(memoryLimitBytes)}`}
            </span>
          </li>
        ))}
      </ul>
      {workers.length === 0 && <p class="quiet">Start one with “halograph worker”.</p>}
    </Card>
  );
}

const age = (milliseconds: number): string =>
  milliseconds < 60_000
    ? `${Math.max(0, Math.round(milliseconds / 1000))} s`
    : duration(milliseconds / 1000).replace(/ \d+ s$/, '');
