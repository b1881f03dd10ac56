import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { cacheFolder } from './cache.js';

const environment = join(cacheFolder, 'peers');
const TO_STDERR = { stdio: ['ignore', 2, 2] };

/** PyTorch 2.16 removed `torch.jit.script`, which this PyTorch Geometric calls on import. */
const PINNED = { torch: '2.15.0', torch_geometric: '2.8.1' };

/** The interpreter of the peers' virtual environment, with these pip packages installed. */
export function python(...packages) {
  const interpreter = join(environment, 'bin', 'python');
  if (!existsSync(interpreter)) execFileSync('python3', ['-m', 'venv', environment], TO_STDERR);

  const [version] = readdirSync(join(environment, 'lib'));
  const installed = readdirSync(join(environment, 'lib', version, 'site-packages'));
  const wanted = packages.map((name) => (name in PINNED ? `${name}==${PINNED[name]}` : name));
  const missing = wanted.filter((requirement) => {
    const [name, release = ''] = requirement.split('==');
    const prefix = `${name.toLowerCase().replaceAll('-', '_')}-${release}`;
    return !installed.some((entry) => entry.toLowerCase().startsWith(prefix));
  });
  if (missing.length > 0) {
    execFileSync(interpreter, ['-m', 'pip', 'install', '--quiet', ...missing], TO_STDERR);
  }
  return interpreter;
}

export const peerScript = (name) => join(import.meta.dirname, '..', 'peers', name);

/** An environment that gives a peer this many threads and lets OpenBLAS pick its best kernel. */
export function peerEnvironment(threads) {
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const count = String(threads);
  return {
    ...inherited,
    OMP_NUM_THREADS: count,
    OPENBLAS_NUM_THREADS: count,
    MKL_NUM_THREADS: count,
  };
}

/**
 * Starts a peer that answers each line of JSON with one, so that its turns can alternate with
 * ours and both meet the same noise.
 */
export function startPeer(interpreter, script, args, threads) {
  const child = spawn(interpreter, [peerScript(script), ...args], {
    env: peerEnvironment(threads),
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  return {
    async ask(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { value, done } = await answers.next();
      if (done) throw new Error(`${script} ended without an answer`);
      return JSON.parse(value);
    },
    close: () => child.stdin.end(),
  };
}
