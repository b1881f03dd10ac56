// npm run kafka [-- --port N] [--data DIR]
// Runs a local Kafka in the foreground. Without --data, its records go when it stops.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Broker } from './broker.js';
import { KAFKA_VERSION } from './distribution.js';

async function main() {
  const options = { port: { type: 'string', default: '9092' }, data: { type: 'string' } };
  const { port, data } = parseArgs({ options }).values;
  const folder = data ? resolve(data) : mkdtempSync(join(tmpdir(), 'halograph-kafka-'));

  let broker;
  const leave = async (status) => {
    await broker?.stop(data ? 'SIGTERM' : 'SIGKILL');
    process.exit(status);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => leave(0));
  if (!data) process.on('exit', () => rmSync(folder, { recursive: true, maxRetries: 5 }));

  broker = await Broker.start(folder, { port: Number(port), javaFlags: [] });
  console.log(`Apache Kafka ${KAFKA_VERSION} is listening on ${broker.address}. Ctrl-C stops it.`);
  broker.process.child.stderr.pipe(process.stderr);
  await broker.process.ended;
  process.exitCode = 1;
}

await main().catch(({ code, port, message }) => {
  const inUse = `Port ${port} is in use. Stop what has it, or add -- --port N.`;
  console.error(code === 'EADDRINUSE' ? inUse : message);
  process.exit(1);
});
