// Real processes for tests: the command line, and ways to watch and wait for them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const MAIN = join(import.meta.dirname, '..', '..', 'dist', 'cli', 'main.js');

export const needsLinux = { skip: process.platform === 'linux' ? false : 'reads /proc' };

const started = new Set();
process.once('exit', () => {
  for (const child of started) child.kill('SIGKILL');
});

/**
 * Starts `halograph ARGS`. `stdout` and `stderr` grow as it writes, and `ended` gives the outcome.
 *
 * @param options.through - a command to run it under, such as `['nsenter', ...]`
 */
export function startHalograph(args, { env, through = [], ...options } = {}) {
  const [command, ...rest] = [...through, process.execPath, MAIN, ...args.map(String)];
  const child = spawn(command, rest, { env: { ...process.env, ...env }, ...options });
  const handle = { child, pid: child.pid, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (text) => {
      handle[name] += text;
    });
  }

  started.add(child);
  handle.ended = once(child, 'close').then(([status, signal]) => {
    started.delete(child);
    return { status, signal, stdout: handle.stdout, stderr: handle.stderr };
  });
  return handle;
}

export const halograph = (args, options) => startHalograph(args, options).ended;

/** Polls until `check` gives something truthy, and returns that. */
export async function until(what, check, seconds = 60) {
  for (const deadline = performance.now() + 1000 * seconds; performance.now() < deadline; ) {
    const value = await check();
    if (value) return value;
    await sleep(10);
  }
  throw new Error(`waited ${seconds} s for ${what}`);
}

function readProc(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

/** The live children of a process whose command line has `text` in it. */
export function childrenOf(pid, text = '') {
  return readdirSync(`/proc/${pid}/task`)
    .flatMap((task) => readProc(pid, `task/${task}/children`).split(' '))
    .filter((child) => child && isAlive(child) && readProc(child, 'cmdline').includes(text))
    .map(Number);
}

export const isAlive = (pid) => /^State:\s+[^ZX\s]/m.test(readProc(pid, 'status'));

export const residentBytes = (pid) => 1024 * /VmRSS:\s+(\d+)/.exec(readProc(pid, 'status'))[1];
