// Loads one graph in a process of its own, and prints what bench/peers/read.py prints.
import { loadDataset } from '../../dist/graph/dataset.js';

const start = performance.now();
const { graph } = await loadDataset({ graph: process.argv[2] });
const seconds = (performance.now() - start) / 1000;
const peakBytes = 1024 * process.resourceUsage().maxRSS;

// Arcs and two-step paths, neither of which depends on how the nodes are numbered.
const { nodes, offsets, targets } = graph;
let paths = 0;
for (const target of targets) paths += offsets[target + 1] - offsets[target];
console.log(JSON.stringify({ seconds, peakBytes, nodes, answer: [targets.length, paths] }));
