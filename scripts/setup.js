// Brings a checkout up to date: dependencies, compiled TypeScript, the pages and the native addon.
// Each step is skipped when its output is current, so every npm script can start with this.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command, args) {
  const shell = process.platform === 'win32' && command === 'npm';
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  run('npm', ['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

// A package should hold nothing of sources that have since been deleted.
if (process.argv.includes('--clean')) rmSync('dist', { recursive: true, force: true });

// The incremental compiler trusts its record even when the output has been deleted.
if (!existsSync('dist')) rmSync('build/tsconfig.tsbuildinfo', { force: true });
run(process.execPath, ['node_modules/typescript/bin/tsc']);
if (existsSync('dist/cli/main.js')) chmodSync('dist/cli/main.js', 0o755);
await import('./build-pages.js');
await import('./build-addon.js');
