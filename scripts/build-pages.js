// Bundles the dashboard and the report, with their libraries, into dist/coordinator/pages.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const sources = join(root, 'coordinator', 'pages');
const output = join(root, 'dist', 'coordinator', 'pages');
/** Written last, so its age is that of the whole build. */
const licences = join(output, 'LICENSES.txt');

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function licencesOf(inputs) {
  const folders = inputs.map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  return [...new Set(folders.filter(Boolean))].sort().map((relative) => {
    const folder = join(root, relative);
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json')));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
  });
}

const inputs = [
  fileURLToPath(import.meta.url),
  join(root, 'package-lock.json'),
  join(root, 'graph', 'random.ts'),
  ...readdirSync(sources, { recursive: true }).map((name) => join(sources, name)),
];

if (inputs.some((path) => modified(path) >= modified(licences))) {
  const { build } = await import('esbuild');
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['dashboard', 'report'].map((out) => ({
      out,
      in: join(sources, out, 'main.tsx'),
    })),
    outdir: output,
    bundle: true,
    minify: true,
    target: 'es2022',
    metafile: true,
    banner: {
      js: '/* Halograph (MIT). The licences of the libraries below are in its package, in dist/coordinator/pages/LICENSES.txt. */',
    },
  });
  writeFileSync(licences, licencesOf(Object.keys(metafile.inputs)).join('\n\n'));
}
