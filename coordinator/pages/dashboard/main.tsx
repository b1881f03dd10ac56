import { type JSX, render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Overview } from '../../monitoring/views.js';
import { Brand } from '../components/card.js';
import { rememberToken, usePolled } from './api.js';
import { JobDetail } from './job-detail.js';
import { JobList, WorkerList } from './lists.js';
import { SignIn } from './sign-in.js';
import '../style.css';
import './style.css';

/** The job in the URL's fragment, or else the first that was listed. */
function useSelectedJob(overview: Overview | undefined): string | undefined {
  const [fragment, setFragment] = useState(location.hash);
  const first = useRef<string | undefined>(undefined);
  useEffect(() => {
    const follow = (): void => setFragment(location.hash);
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);

  first.current ??= overview?.jobs[0]?.id;
  return fragment.slice(1) || first.current;
}

function Dashboard(props: { tries: number; onToken(token: string): void }): JSX.Element {
  const { answer: overview, error } = usePolled<Overview>('api/overview');
  const selected = useSelectedJob(overview);
  if (error?.status === 401) return <SignIn wasWrong={props.tries > 0} onToken={props.onToken} />;

  return (
    <>
      <header class="top">
        <Brand />
        <span class={error ? 'state failed' : 'quiet'} role="status">
          {error ? `${error.message} Retrying.` : location.host}
        </span>
      </header>
      {overview && (
        <div class={error ? 'dashboard stale' : 'dashboard'}>
          <aside class="stack">
            <JobList overview={overview} selected={selected} />
            <WorkerList overview={overview} />
          </aside>
          <main class="stack">
            {selected && <JobDetail key={selected} id={selected} />}
            {!selected && (
              <p class="note">
                Submit a job with “halograph run METHOD GRAPH --coordinator ADDRESS”.
              </p>
            )}
          </main>
        </div>
      )}
    </>
  );
}

function App(): JSX.Element {
  const [tries, setTries] = useState(0);
  const signIn = (token: string): void => {
    rememberToken(token);
    setTries(tries + 1);
  };
  return <Dashboard key={tries} tries={tries} onToken={signIn} />;
}

render(<App />, document.getElementById('page') as HTMLElement);
