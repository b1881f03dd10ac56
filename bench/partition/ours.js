// ours.js GRAPH PARTS SEED OUT OPTIONS: one partitioning in a new process, so that the time
// includes compiling the code, as it does for a user of the command.
import { loadDataset } from '../../dist/graph/dataset.js';
import { partitionGraph } from '../../dist/partitioner/partition.js';
import { writePartition } from '../../dist/partitioner/partition-file.js';

const [path, parts, seed, out, options] = process.argv.slice(2);
const { graph, ids } = await loadDataset({ graph: path });

const start = performance.now();
const settings = { parts: Number(parts), seed: Number(seed), ...JSON.parse(options) };
const { partOf } = partitionGraph(graph, settings);
const seconds = (performance.now() - start) / 1000;

await writePartition(out, ids, partOf, 'metis');
console.log(JSON.stringify({ seconds }));
