// A user's program, checked against the installed package's types and then run.
import { HalographError, type Report, type ResultRow, startCluster } from 'halograph';

const [graph, features] = process.argv.slice(2);
const cluster = await startCluster({ workers: 2 });
const job = await cluster.submit('propagate', graph, { features, options: { hops: 3 } });

const rows: ResultRow[] = [];
for await (const row of job.results()) rows.push(row);
const { device }: Report = await job.wait();

const refusal = await cluster
  // @ts-expect-error: options are typed by the method's name
  .submit('propagate', graph, { features, options: { hopz: 3 } })
  .catch((error: unknown) => error instanceof HalographError && error.code);
await cluster.close();

const values = rows.flatMap(({ embedding }) => [...embedding]);
console.log(JSON.stringify({ device, refusal, values }));
