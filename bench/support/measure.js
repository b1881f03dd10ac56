import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function timed(body) {
  const start = performance.now();
  body();
  return (performance.now() - start) / 1000;
}

/** Alternates two measurements, and gives their medians and the median of peer ÷ ours. */
export async function compare(rounds, ours, peer) {
  const pairs = [];
  for (let round = 0; round < rounds; round++) pairs.push([await ours(), await peer()]);

  return {
    ours: median(pairs.map(([own]) => own)),
    peer: median(pairs.map(([, other]) => other)),
    ratio: median(pairs.map(([own, other]) => other / own)),
  };
}

/** Resident bytes of a process and all its descendants. Linux only. */
function residentBytes(pid) {
  try {
    const own = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'));
    return readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' '))
      .filter(Boolean)
      .reduce((total, child) => total + residentBytes(child), 1024 * Number(own?.[1] ?? 0));
  } catch {
    // The process ended while it was being read.
    return 0;
  }
}

/** Runs a command, and gives its time, its output and the peak memory of all its processes. */
export async function runCommand(command, args, options = {}) {
  const start = performance.now();
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (text) => {
      output[name] += text;
    });
  }

  let peakBytes = 0;
  const sampler = setInterval(() => {
    peakBytes = Math.max(peakBytes, residentBytes(child.pid));
  }, 25);
  const [status] = await once(child, 'close').finally(() => clearInterval(sampler));

  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${output.stderr}`);
  return { seconds: (performance.now() - start) / 1000, peakBytes, ...output };
}
