import { fork } from 'node:child_process';
import { once } from 'node:events';

/** Starts two ends of one kind. The function that it returns times a run, in seconds. */
export async function startPair(script, children) {
  const ends = [0, 1].map((rank) => fork(new URL(script, import.meta.url), [String(rank)]));
  children.push(...ends);

  const answers = () => Promise.all(ends.map(async (end) => (await once(end, 'message'))[0]));
  const ask = (message) => {
    for (const end of ends) end.send(message);
    return answers();
  };
  await ask({ addresses: await answers() });
  return async (run) => (await ask({ run }))[0];
}
