/**
 * Compiles `native/` into one library for each SIMD level. The compiler is called directly:
 * node-gyp would add Python, make and a header download to what a user needs.
 */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

export const PACKAGE_FOLDER = join(import.meta.dirname, '..', '..', '..', '..');
const SOURCES = join(PACKAGE_FOLDER, 'gpu-worker', 'devices', 'cpu', 'native');

export type SimdLevel = 'plain' | 'neon' | 'avx2' | 'avx512';
type LevelFlags = Partial<Record<SimdLevel, string[]>>;

const AVX2 = ['-mavx2', '-mfma'];
const AVX512 = [...AVX2, '-mavx512f', '-mavx512vl', '-mprefer-vector-width=512'];
const FLAGS_BY_PROCESSOR: Partial<Record<string, LevelFlags>> = {
  x64: { plain: [], avx2: AVX2, avx512: AVX512 },
  arm64: { neon: [] },
};
const LEVEL_FLAGS = FLAGS_BY_PROCESSOR[process.arch] ?? { plain: [] };

/** From the narrowest, which every processor of this kind can run. */
export const LEVELS = Object.keys(LEVEL_FLAGS) as SimdLevel[];

const FLAGS = [
  ...['-std=c++17', '-O3', '-shared', '-fPIC', '-pthread', '-fvisibility=hidden', '-Wall'],
  // These allow vectorising and fused multiply-add, and still honour NaN and infinity.
  ...['-fopenmp-simd', '-ffp-contract=fast', '-fno-math-errno', '-fno-trapping-math'],
  // A thread's pool outlives the worker that loaded the library, so the library must stay.
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-Wl,-z,nodelete']),
];

export const libraryIn = (folder: string, level: SimdLevel): string =>
  join(folder, `${level}.node`);

/** Changes with the sources and flags. Node-API is stable, so one build serves every Node. */
export function fingerprint(): string {
  const hash = createHash('sha256').update(JSON.stringify([LEVEL_FLAGS, FLAGS]));
  for (const name of readdirSync(SOURCES).sort()) hash.update(readFileSync(join(SOURCES, name)));
  return hash.digest('hex').slice(0, 16);
}

export class Compiler {
  constructor(readonly command = process.env.CXX || 'c++') {}

  async exists(): Promise<boolean> {
    // These flags are for GCC and Clang, which cannot link against Node on Windows.
    if (process.platform === 'win32') return false;
    return this.run(['--version']).then(
      () => true,
      () => false,
    );
  }

  /** @returns the compiler's warnings */
  compile(level: SimdLevel, folder: string): Promise<string> {
    const flags = [...FLAGS, ...(LEVEL_FLAGS[level] ?? []), '-I', nodeHeaders()];
    return this.run([...flags, join(SOURCES, 'addon.cc'), '-o', libraryIn(folder, level)]);
  }

  private async run(args: readonly string[]): Promise<string> {
    // CXX may hold a launcher or flags, as in "ccache g++".
    const [program, ...leading] = existsSync(this.command)
      ? [this.command]
      : this.command.trim().split(/\s+/);
    const { stderr } = await promisify(execFile)(program, [...leading, ...args]);
    return stderr;
  }
}

function nodeHeaders(): string {
  const own = join(dirname(process.execPath), '..', 'include', 'node');
  if (existsSync(join(own, 'node_api.h'))) return own;
  return createRequire(import.meta.url)('node-api-headers').include_dir;
}
