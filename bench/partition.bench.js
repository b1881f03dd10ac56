// The partitioner beside gpmetis (Debian's `metis`) and KaMinPar, at 3% imbalance.
//
// Arguments narrow the run to some graphs, part counts, seeds or contenders, such as `mdual 8
// seed1 default metis`. Results add up in the cache, and all are printed. `summary` only prints.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadDataset } from '../dist/graph/dataset.js';
import { CONTENDER_NAMES, contend } from './partition/contenders.js';
import { GRAPHS, metisFile } from './partition/graphs.js';
import { caseRows, summaryRows } from './partition/summary.js';
import { cacheFolder } from './support/cache.js';
import { markdownTable } from './support/table.js';

const PART_COUNTS = [2, 8, 32];
const SEEDS = { seed1: 1, seed2: 2, seed3: 3 };
const RESULTS = join(cacheFolder, 'partition-results.json');

const readResults = () => (existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {});

export default async function partition(args) {
  const choices = [Object.keys(GRAPHS), PART_COUNTS, Object.keys(SEEDS), CONTENDER_NAMES];
  const known = ['summary', ...choices.flat().map(String)];
  const unknown = args.find((arg) => !known.includes(arg));
  if (unknown) throw new Error(`Unknown argument "${unknown}". Choose from ${known.join(', ')}.`);

  const [graphs, ...cases] = choices.map((all) => {
    const named = all.filter((each) => args.includes(String(each)));
    return named.length > 0 ? named : all;
  });
  for (const name of args.includes('summary') ? [] : graphs) await race(name, ...cases);

  const results = readResults();
  console.log(`\n${markdownTable(caseRows(results, PART_COUNTS))}`);
  return summaryRows(results, PART_COUNTS);
}

async function race(name, partCounts, seeds, contenders) {
  const file = await metisFile(name);
  const { graph } = await loadDataset({ graph: file });

  for (const parts of partCounts) {
    console.error(`${name} in ${parts} parts`);
    for (const seed of seeds) {
      for (const contender of contenders) {
        const run = await contend(contender, graph, file, parts, SEEDS[seed]);
        record(`${name} ${parts} ${contender}`, seed, run);
      }
    }
  }
}

/** Stores each run at once, because the whole benchmark takes long enough to be interrupted. */
function record(key, seed, run) {
  const results = readResults();
  results[key] = { ...results[key], [seed]: run };
  writeFileSync(RESULTS, JSON.stringify(results));
}
