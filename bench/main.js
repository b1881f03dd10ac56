// npm run bench [-- NAME [ARGUMENT]...]
// Runs bench/NAME.bench.js, or with no name the benchmarks of the main job. Each file's default
// export takes the arguments and returns rows of { measure, ours, peer, ratio, target }.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { markdownTable } from './support/table.js';

const MAIN_JOB = ['spmm', 'gemm', 'pipeline', 'halo', 'two-workers', 'startup'];

const known = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.bench.js'))
  .map((file) => file.replace('.bench.js', ''));

const [chosen, ...args] = process.argv.slice(2);
if (chosen && chosen !== 'all' && !known.includes(chosen)) {
  console.error(`Unknown benchmark "${chosen}". Choose from all, ${known.join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const name of chosen === 'all' ? known : chosen ? [chosen] : MAIN_JOB) {
  const { default: benchmark } = await import(`./${name}.bench.js`);
  const rows = await benchmark(args);
  if (rows?.length > 0) console.log(`\n## ${name}\n\n${markdownTable(rows)}`);
}
