// Compiles the native CPU kernels into build/, one library for each SIMD level.
//
// The compiler is called directly: node-gyp would add Python, make and a header download to what
// an install needs. A machine with no compiler still installs, and runs on the slow path.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const sources = join(root, 'gpu-worker/devices/cpu/native');
const output = join(root, 'build');
const stamp = join(output, 'addon.sha256');

const AVX2 = ['-mavx2', '-mfma'];
const LEVELS = {
  x64: {
    plain: [],
    avx2: AVX2,
    avx512: [...AVX2, '-mavx512f', '-mavx512vl', '-mprefer-vector-width=512'],
  },
  arm64: { neon: [] },
}[process.arch] ?? { plain: [] };

const FLAGS = [
  ...['-std=c++17', '-O3', '-shared', '-fPIC', '-pthread', '-fvisibility=hidden', '-Wall'],
  // These allow vectorising and fused multiply-add, and still honour NaN and infinity.
  ...['-fopenmp-simd', '-ffp-contract=fast', '-fno-math-errno', '-fno-trapping-math'],
  // A thread's pool outlives the worker that loaded the library, so the library must stay.
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-Wl,-z,nodelete']),
];

function headers() {
  const own = join(dirname(process.execPath), '../include/node');
  if (existsSync(join(own, 'node_api.h'))) return own;
  return createRequire(import.meta.url)('node-api-headers').include_dir;
}

async function fingerprint() {
  const hash = createHash('sha256').update(JSON.stringify([process.platform, LEVELS, FLAGS]));
  for (const name of (await readdir(sources)).sort()) {
    hash.update(await readFile(join(sources, name)));
  }
  return hash.digest('hex');
}

const library = (level) => join(output, `halograph-${level}.node`);

async function compile(level) {
  const partial = `${library(level)}.${process.pid}`;
  const args = [...FLAGS, ...LEVELS[level], '-I', headers(), join(sources, 'addon.cc')];

  // A library from older sources must not outlive a failed build.
  await rm(library(level), { force: true });
  const { stderr } = await promisify(execFile)(process.env.CXX || 'c++', [...args, '-o', partial]);
  process.stderr.write(stderr);
  await rename(partial, library(level));
}

const levels = Object.keys(LEVELS);
const wanted = await fingerprint();
const built = await readFile(stamp, 'utf8').catch(() => '');

if (built !== wanted || !levels.every((level) => existsSync(library(level)))) {
  console.error(`halograph: compiling the CPU kernels (${levels.join(', ')})`);
  await mkdir(output, { recursive: true });

  const outcomes = await Promise.allSettled(levels.map(compile));
  const failure = outcomes.find(({ status }) => status === 'rejected')?.reason;
  if (failure) {
    console.error(failure.stderr || failure.message);
    console.error(
      'halograph: the CPU kernels were not built, so runs will be slow. ' +
        'Install g++ or clang++, then run "npm rebuild halograph".',
    );
  } else {
    await writeFile(stamp, wanted);
  }
}
