// The package as a user gets it, in an empty folder. With HALOGRAPH_INSTALL_FROM=git, it comes from
// this checkout's last commit by a git URL, which takes some minutes more.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { cached } from '../../../bench/support/cache.js';
import { assertClose } from '../../support/matrices.js';
import { ROOT } from '../../support/pages.js';
import { readNpy, scratchFolder } from '../../support/result-files.js';
import { propagated, writeDataset } from '../../support/small-dataset.js';

const QUIET = ['--prefer-offline', '--no-audit', '--no-fund'];
const dataset = writeDataset(scratchFolder());
const expected = propagated(dataset, 3);

const run = (command, args, options) =>
  execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', ...options });

/**
 * The folder of that Node's binary, which npm's `node` package takes from one for each platform.
 */
async function nodeOf(major) {
  const name = `node-${process.platform}-${process.arch}`;
  const folder = await cached(`node-${major}`, (path) => {
    mkdirSync(path);
    run('npm', ['install', '--prefix', path, `${name}@${major}`, ...QUIET]);
  });
  return join(folder, 'node_modules', name, 'bin');
}

function pack() {
  const folder = scratchFolder();
  const printed = run('npm', ['pack', '--json', '--pack-destination', folder], { cwd: ROOT });
  const [{ filename, files, size }] = JSON.parse(printed);
  return { path: join(folder, filename), files: files.map(({ path }) => path), size };
}

const tarball = pack();
const source =
  process.env.HALOGRAPH_INSTALL_FROM === 'git' ? `git+${pathToFileURL(ROOT)}` : tarball.path;
const nodes = { 20: await nodeOf(20), 24: await nodeOf(24) };

test('the tarball holds the product and nothing else', () => {
  const product =
    /^(dist\/|proto\/.*\.proto$|gpu-worker\/devices\/cpu\/native\/|scripts\/build-addon\.js$|package\.json$|README\.md$|LICENSE$)/;
  assert.deepEqual(
    tarball.files.filter((file) => !product.test(file)),
    [],
  );
  assert.ok(tarball.size < 3e6, `${tarball.size} bytes`);
});

for (const [hasCompiler, installedOn] of [
  [true, 20],
  [false, 24],
]) {
  test(`installed on Node ${installedOn} ${hasCompiler ? 'with' : 'without'} a compiler`, async (context) => {
    const cwd = scratchFolder();
    const on = (major) => ({
      cwd,
      env: {
        ...process.env,
        ...(!hasCompiler && { CXX: join(cwd, 'no-compiler') }),
        HALOGRAPH_CACHE: join(cwd, 'cache'),
        PATH: `${nodes[major]}:${process.env.PATH}`,
      },
    });
    const device = hasCompiler ? /avx|neon|plain/ : /^cpu$/;

    writeFileSync(join(cwd, 'package.json'), '{"type": "module"}');
    run('npm', ['install', source, '@types/node@20', ...QUIET], on(installedOn));
    cpSync(join(import.meta.dirname, 'main-job.ts'), join(cwd, 'main-job.ts'));
    const compiler = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
    const flags = '--strict --module nodenext --target es2023 --types node --skipLibCheck'.split(
      ' ',
    );
    run(process.execPath, [compiler, ...flags, 'main-job.ts'], { cwd });

    for (const major of Object.keys(nodes)) {
      await context.test(`the command and the typed SDK run the main job on Node ${major}`, () => {
        assert.match(run('node', ['--version'], on(major)), new RegExp(`^v${major}\\.`));
        const { graph, features } = dataset;
        const command = ['run', 'propagate', graph, '--features', features, '--set', 'hops=3'];
        run(
          join(cwd, 'node_modules', '.bin', 'halograph'),
          [...command, '--out', major],
          on(major),
        );
        assertClose(readNpy(join(cwd, major, 'embeddings.npy')).values, expected);
        assert.match(JSON.parse(readFileSync(join(cwd, major, 'report.json'))).device, device);

        const result = JSON.parse(run('node', ['main-job.js', graph, features], on(major)));
        assertClose(result.values, expected);
        assert.match(result.device, device);
        assert.equal(result.refusal, 'bad-input');
      });
    }
  });
}
