// Runs the docs as they are written, in namespaces where their ports are free and nothing outlives
// them.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Broker } from '../../../scripts/kafka/broker.js';
import { kafkaClasspath } from '../../../scripts/kafka/distribution.js';
import { testInNamespaces } from '../../support/namespaces.js';
import { PAGES, readPage } from '../../support/pages.js';
import { scratchFolder } from '../../support/result-files.js';
import { sampleFolder } from './sample-files.js';

const BLOCK = /(?:<!-- not run: (.+) -->\n\n)?```(sh|js)\n([\s\S]*?)```/g;

const blocks = PAGES.flatMap((page) =>
  Array.from(readPage(page).matchAll(BLOCK), ({ 1: skip, 2: language, 3: code, index }) => {
    const line = readPage(page).slice(0, index).split('\n').length;
    return { name: `${page}:${line}`, skip, language, code };
  }),
);

async function runBlock({ name, language, code }) {
  const cwd = sampleFolder();
  const script = join(cwd, language === 'js' ? 'snippet.mjs' : 'snippet.sh');
  writeFileSync(script, code);

  // Output goes to a file, since a pipe would stay open for as long as a background command runs.
  const log = openSync(join(cwd, 'log'), 'w');
  const PATH = `${join(cwd, 'node_modules', '.bin')}:${process.env.PATH}`;
  const env = { ...process.env, PATH, HALOGRAPH_ENCODING_CACHE: 'none' };
  const [command, ...flags] =
    language === 'js' ? [process.execPath] : ['bash', '-e', '-o', 'pipefail'];
  const child = spawn(command, [...flags, script], { cwd, env, stdio: ['ignore', log, log] });
  const [status] = await once(child, 'exit');
  return status === 0 ? [] : [`${name}\n${readFileSync(join(cwd, 'log'), 'utf8').slice(-2000)}`];
}

testInNamespaces(
  "the docs' commands and snippets run",
  {
    file: import.meta.filename,
    needs: 'java -version',
    asRoot: true,
    prepare: () => kafkaClasspath().then(() => ({})),
    seconds: 400,
  },
  async () => {
    const broker = await Broker.start(scratchFolder(), { port: 9092 });
    const waiting = blocks.filter(({ skip }) => !skip);
    assert.ok(waiting.length > 15);

    const failures = [];
    const work = async () => {
      while (waiting.length > 0) failures.push(...(await runBlock(waiting.shift())));
    };
    await Promise.all([work(), work()]);
    await broker.stop('SIGKILL');
    assert.equal(failures.join('\n\n'), '');
  },
);
