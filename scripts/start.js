// The main job from end to end, with the same commands that a user would type.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';

const graph = join('out', 'start', 'graph');
const results = join('out', 'start', 'embeddings');

function halograph(...args) {
  console.log(`\n$ npx halograph ${args.join(' ')}`);
  const main = join('dist', 'cli', 'main.js');
  const { status } = spawnSync(process.execPath, [main, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

rmSync(graph, { recursive: true, force: true });
halograph('generate', 'communities', '--nodes', '200000', '--out', graph);
halograph('run', 'propagate', graph, '--set', 'hops=3', '--workers', '2', '--out', results);
