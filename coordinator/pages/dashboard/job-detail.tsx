import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { JobStatus } from '../../../proto/generated/v1.js';
import type { JobView } from '../../monitoring/views.js';
import { Notes } from '../components/card.js';
import { describeJob, Headline, JobCards } from '../components/job-cards.js';
import { bytes, plural } from '../format.js';
import { request, usePolled } from './api.js';
import { describeProgress, State } from './lists.js';

export function JobDetail({ id }: { id: string }): JSX.Element | null {
  const { answer, error } = usePolled<JobView>(`api/jobs/${encodeURIComponent(id)}`);
  if (error?.status === 404) return <p class="note">{error.message}</p>;
  if (!answer) return null;

  const { status, report, curves } = answer;
  const { progress, failure } = status;
  return (
    <>
      <div class="heading">
        <div>
          <h1>
            {status.name || status.id} <State state={status.state} />
          </h1>
          <p class="quiet">{report ? describeJob(report) : status.method}</p>
        </div>
        {['QUEUED', 'RUNNING'].includes(status.state) && <Cancel status={status} />}
      </div>
      {progress && (
        <p class="progress quiet">
          {progress.total > 0 && <progress value={progress.done} max={progress.total} />}
          {describeProgress(progress)}
        </p>
      )}
      {failure && status.state === 'FAILED' && <p class="note bad">{failure.message}</p>}
      {status.state === 'SUCCEEDED' && <Published status={status} />}
      {status.results.length > 0 && <Downloads view={answer} />}
      {report && <Headline report={report} latest={progress?.metrics} />}
      <Notes notes={status.interruptions} />
      {report && <JobCards report={report} curves={curves} />}
      <Notes notes={report?.notes ?? []} />
    </>
  );
}

function Cancel({ status: { id, name } }: { status: JobStatus }): JSX.Element {
  const [problem, setProblem] = useState('');
  const cancel = (): void => {
    if (!confirm(`Cancel ${name || id}? Its work so far will be lost.`)) return;
    setProblem('');
    request(`api/jobs/${id}/cancel`, 'POST').catch((error) => setProblem(error.message));
  };

  return (
    <>
      {problem && <p class="note bad">{problem}</p>}
      <button type="button" class="danger" onClick={cancel}>
        Cancel
      </button>
    </>
  );
}

function Published({ status: { id, publication } }: { status: JobStatus }): JSX.Element | null {
  if (!publication?.target) return null;

  const { target, rows, failure } = publication;
  if (!failure) return <p class="note">{`Published ${plural(rows, 'row')} to ${target.topic}.`}</p>;
  return (
    <p class="note bad">
      {`The results are stored, but did not all reach ${target.topic}. ${failure.message} `}
      {`To try again, run “halograph jobs publish ${id}”.`}
    </p>
  );
}

function Downloads({ view: { status, links } }: { view: JobView }): JSX.Element {
  return (
    <nav class="downloads" aria-label="Results">
      {links['report.html'] && (
        <a class="primary" href={links['report.html']} target="_blank" rel="noopener">
          Open the report
        </a>
      )}
      {status.results.map(({ name, bytes: size }) => (
        <a key={name} href={links[name]} download>
          {name} <span class="quiet">{bytes(size)}</span>
        </a>
      ))}
    </nav>
  );
}
