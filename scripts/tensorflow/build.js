// Builds @tensorflow/tfjs-node-gpu from the npm and pip registries alone, outside the checkout.
//
// The package's installer fetches libtensorflow 2.9.1 from a storage bucket. pip's wheel of that
// release is a CUDA build too and exports the same C API, so the binding is compiled against it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { cached } from '../../bench/support/cache.js';
import { python } from '../../bench/support/peers.js';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
const VERSION = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)))
  .peerDependencies[PACKAGE];
const TENSORFLOW = '2.9.1';

const C_API = '_pywrap_tensorflow_internal.so';
const WHEEL_FILES = [
  `tensorflow/python/${C_API}`,
  'tensorflow/libtensorflow_framework.so.2',
  'tensorflow/include/tensorflow/c/*',
  'tensorflow/include/tensorflow/core/platform/ctstring*',
];

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, stdio: ['ignore', 2, 2] });
const compile = (cwd, ...args) => run(cwd, process.env.CXX || 'c++', '-O1', '-w', ...args);

/** Installs one npm package into a new folder, without running its scripts. */
export function installPackage(folder, specifier) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(folder, 'npm', 'install', '--ignore-scripts', '--no-audit', '--loglevel=error', specifier);
}

/** @returns the package's folder, and the files that list TensorFlow's operations and kernels */
export async function buildTensorFlow() {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error(`TensorFlow ${TENSORFLOW} with CUDA is built for Linux on x64 only.`);
  }

  const root = await cached(`tfjs-node-gpu-${VERSION}-tensorflow-${TENSORFLOW}`, (folder) => {
    console.error(`halograph: building ${PACKAGE} on TensorFlow ${TENSORFLOW} (a 512 MB download)`);
    installPackage(folder, `${PACKAGE}@${VERSION}`);

    const home = join(folder, 'node_modules', PACKAGE);
    unpackWheel(home);
    satisfyPythonSymbols(home);
    compileBinding(home);
    listKernels(home, folder);
  });
  return {
    folder: join(root, 'node_modules', PACKAGE),
    operations: join(root, 'operations.pb'),
    kernels: join(root, 'kernels.pb'),
  };
}

function unpackWheel(home) {
  // No Python code is run, so the wheel need not suit this machine's interpreter.
  const anyPython = ['--only-binary=:all:', '--python-version=3.10', '--no-deps', '--no-cache-dir'];
  run(home, python(), '-m', 'pip', 'download', '-q', ...anyPython, `tensorflow==${TENSORFLOW}`);

  const wheel = readdirSync(home).find((name) => name.endsWith('.whl'));
  run(home, 'unzip', '-q', wheel, ...WHEEL_FILES);
  rmSync(join(home, wheel));
}

/** The library also holds TensorFlow's Python glue, which is never called but must link. */
function satisfyPythonSymbols(home) {
  const library = join(home, 'tensorflow/python', C_API);
  const wanted = execFileSync('nm', ['-D', '--undefined-only', library], { encoding: 'utf8' });
  const definitions = wanted.match(/\b_?Py\w+/g).map((name) => `char ${name}[8];\n`);

  writeFileSync(join(home, 'no-python.cc'), definitions.join(''));
  compile(home, '-shared', '-fPIC', 'no-python.cc', '-o', 'tensorflow/python/libno-python.so');
}

/** @param up - the way from the linked file to the package's folder */
const linkFlags = (up) => [
  ...['-Itensorflow/include', '-Ltensorflow/python', '-Ltensorflow', '-Wl,--no-as-needed'],
  ...['-lno-python', `-l:${C_API}`, '-l:libtensorflow_framework.so.2'],
  `-Wl,-rpath,$ORIGIN/${up}/tensorflow/python:$ORIGIN/${up}/tensorflow`,
];

function compileBinding(home) {
  const headers = createRequire(import.meta.url)('node-api-headers').include_dir;
  const sources = ['binding/tfjs_backend.cc', 'binding/tfjs_binding.cc'];
  const flags = ['-shared', '-fPIC', '-DNAPI_VERSION=8', `-I${headers}`, ...linkFlags('../..')];

  mkdirSync(join(home, 'lib/napi-v8'), { recursive: true });
  compile(home, ...sources, ...flags, '-o', 'lib/napi-v8/tfjs_binding.node');
}

function listKernels(home, into) {
  const source = join(import.meta.dirname, 'list-kernels.cc');
  compile(home, source, ...linkFlags('.'), '-o', 'list-kernels');
  run(home, './list-kernels', join(into, 'operations.pb'), join(into, 'kernels.pb'));
}
