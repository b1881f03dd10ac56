// Runs every *.test.js under the given folders (default: test/, less the suites that need
// services). Node 20 has no globs in --test, and would run support files as tests.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const INTEGRATION = join('test', 'integration');

const testsUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.test.js'))
    .map((name) => join(folder, name))
    .sort();

const folders = process.argv.slice(2);
const files =
  folders.length > 0
    ? folders.flatMap(testsUnder)
    : testsUnder('test').filter((file) => !file.startsWith(INTEGRATION));

const flags = ['--test', '--test-reporter=spec', '--test-concurrency=2'];
const { status } = spawnSync(process.execPath, [...flags, ...files], { stdio: 'inherit' });
process.exit(status ?? 1);
