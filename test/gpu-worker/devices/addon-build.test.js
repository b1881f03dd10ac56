// The first-use build, with a script in place of the compiler. The real one builds every checkout.
import assert from 'node:assert/strict';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { buildAddon, findAddon } from '../../../dist/gpu-worker/devices/cpu/addon-build.js';
import { Compiler, LEVELS } from '../../../dist/gpu-worker/devices/cpu/addon-compiler.js';
import { range } from '../../support/matrices.js';
import { scratchFolder } from '../../support/result-files.js';

const needsShell = { skip: process.platform === 'win32' && 'needs a POSIX shell' };
const SUCCEEDS = 'sleep 0.1; echo library > "$output"';

function setUp(behaviour) {
  const root = scratchFolder();
  const [script, log] = [join(root, 'compiler'), join(root, 'log')];
  const lines = [
    '#!/bin/sh',
    '[ "$1" = --version ] && exit 0',
    'for output; do :; done',
    `echo "$output" >> '${log}'`,
    behaviour,
  ];
  writeFileSync(script, lines.join('\n'), { mode: 0o755 });

  const folders = ['package', 'cache'].map((place) => join(root, place, 'kernels'));
  const said = [];
  return {
    folders,
    said,
    build: (compiler = script) =>
      buildAddon((text) => said.push(text), folders, new Compiler(compiler)),
    compilations: () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').length : 0),
  };
}

/** Permissions do not stop root, but a file in the folder's place does. */
const makeUnwritable = (folder) => writeFileSync(dirname(folder), '');

test('workers that start at once compile once, and later ones not at all', needsShell, async () => {
  const { folders, said, build, compilations } = setUp(SUCCEEDS);

  assert.deepEqual(await Promise.all(range(6).map(() => build())), Array(6).fill(folders[0]));
  assert.equal(await build('no-such-compiler'), folders[0]);
  assert.equal(compilations(), LEVELS.length);
  assert.equal(said.length, 1);
  assert.deepEqual(readdirSync(dirname(folders[0])), ['kernels']);
  assert.equal(readdirSync(folders[0]).length, LEVELS.length);
});

test('the addon goes in the cache when the package cannot be written', needsShell, async () => {
  const { folders, build } = setUp(SUCCEEDS);
  makeUnwritable(folders[0]);

  assert.equal(await build(), folders[1]);
  assert.equal(findAddon(folders), folders[1]);
});

test('what a killed builder left is taken over and cleared', needsShell, async () => {
  const { folders, build } = setUp(SUCCEEDS);
  mkdirSync(`${folders[0]}.1.partial`, { recursive: true });
  mkdirSync(`${folders[0]}.lock`);
  utimesSync(`${folders[0]}.lock`, 0, 0);

  assert.equal(await build(), folders[0]);
  assert.deepEqual(readdirSync(dirname(folders[0])), ['kernels']);
});

test('a failed build leaves nothing, and says what to do', needsShell, async () => {
  const { folders, build } = setUp(
    'echo half > "$output"; printf "In file\\nx.h: error: too old\\n" >&2; exit 1',
  );

  await assert.rejects(build('no-such-compiler'), /No C\+\+ compiler.*Install g\+\+/);
  await assert.rejects(build(), /failed: x.h: error: too old.*CXX/);
  assert.deepEqual(readdirSync(dirname(folders[0])), []);
});

test('with nowhere to write, the error names the setting', needsShell, async () => {
  const { folders, build, compilations } = setUp(SUCCEEDS);
  folders.forEach(makeUnwritable);

  await assert.rejects(build(), /Cannot write in .*HALOGRAPH_CACHE/);
  assert.equal(compilations(), 0);
});
