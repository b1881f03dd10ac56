// The SDK's consumer, timed from before it connects. It checks that each row came once.
import { consume } from '../../dist/client-sdk/index.js';

const [brokers, topic, rows] = process.argv.slice(2);
const memory = { early: 0, peak: 0 };
const arrivals = new Uint8Array(Number(rows));
let count = 0;

const start = performance.now();
for await (const { node, embedding } of consume({ brokers, topic })) {
  if (embedding.length === 128) arrivals[Number(node)]++;
  if (++count % 5000 > 0) continue;
  memory.peak = Math.max(memory.peak, process.memoryUsage.rss());
  if (count <= rows / 4) memory.early = memory.peak;
}
const seconds = (performance.now() - start) / 1000;

if (!arrivals.every((times) => times === 1)) throw new Error('A row was missing or repeated.');
console.log(JSON.stringify({ seconds, ...memory }));
