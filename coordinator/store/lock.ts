/**
 * A lock on a folder that a killed holder cannot keep, on any file system.
 *
 * Each contender first writes a claim of its own and then looks at the others, so of two that start
 * together at least one sees the other. A claim made on this machine stands while its process
 * lives. One from another machine or container stands while its holder keeps touching it.
 */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '../../gpu-worker/scratch.js';

const TOUCH_MS = 1000;
const LEASE_MS = 10_000;
const ROUNDS = 3;

export interface Claim {
  readonly host: string;
  readonly pid: number;
  /** Process ids mean the same thing to all processes with the same value here. */
  readonly pidSpace: string;
  /** Tells a process from a later one with the same id. Empty where the system does not say. */
  readonly started: string;
}

export interface Lock {
  release(): void;
}

export interface LockEvents {
  /** The error to throw. */
  refusal(holder: Claim): Error;
  /** Another process took the lock while this one was frozen. */
  onLost(): void;
}

export async function lockFolder(folder: string, { refusal, onLost }: LockEvents): Promise<Lock> {
  for (let round = 1; ; round++) {
    const path = stakeClaim(folder);
    const toucher = setInterval(() => touch(path, onLost), TOUCH_MS).unref();
    const release = (): void => {
      clearInterval(toucher);
      fs.rmSync(path, { force: true });
    };

    const holder = await findRival(folder, path);
    if (!holder) return { release };

    // Two that started together have both stepped back, and return at different times.
    release();
    if (round === ROUNDS) throw refusal(holder);
    await sleep(20 + 100 * Math.random());
  }
}

function stakeClaim(folder: string): string {
  const { pid } = process;
  const claim: Claim = { host: hostname(), pid, pidSpace: pidSpace(), started: startOf(pid) };
  // The claim is the name of an empty file, which appears at once and fits on a full disk.
  const fields = [randomUUID().slice(0, 8), claim.pid, claim.started, claim.pidSpace, claim.host];
  const path = join(folder, fields.join('+').replace(/[^\w+.-]/g, '_'));

  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path, '');
  return path;
}

async function findRival(folder: string, ownPath: string): Promise<Claim | undefined> {
  for (const name of fs.readdirSync(folder)) {
    const path = join(folder, name);
    if (path === ownPath) continue;

    const [, pid, started, space, host] = name.split('+');
    const claim: Claim = { host, pid: Number(pid), pidSpace: space, started };
    if (space === pidSpace() ? isAlive(claim) : await isBeingTouched(path)) return claim;
    fs.rmSync(path, { force: true });
  }
  return undefined;
}

function isAlive({ pid, started }: Claim): boolean {
  return isRunning(pid) && startOf(pid) === started;
}

/** Watches for a change rather than comparing clocks, which two machines need not share. */
async function isBeingTouched(path: string): Promise<boolean> {
  const touchedAt = (): number | undefined => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const first = touchedAt();

  for (let waited = 0; waited < LEASE_MS; waited += TOUCH_MS / 4) {
    const latest = touchedAt();
    if (latest === undefined) return false;
    if (latest !== first) return true;
    await sleep(TOUCH_MS / 4);
  }
  return false;
}

function touch(path: string, onLost: () => void): void {
  try {
    fs.utimesSync(path, new Date(), new Date());
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') onLost();
  }
}

function pidSpace(): string {
  try {
    const boot = fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    return `${boot}-${fs.statSync('/proc/self/ns/pid').ino}`;
  } catch {
    return hostname().replace(/[^\w.-]/g, '_');
  }
}

function startOf(pid: number): string {
  try {
    const stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, startTicks] = [fields[0], fields[19]];
    return state === 'Z' ? 'ended' : startTicks;
  } catch {
    return '';
  }
}
