import assert from 'node:assert/strict';
import { join } from 'node:path';
import { before, it } from 'node:test';
import { python } from '../../../bench/support/peers.js';
import { scratchFolder } from '../../support/result-files.js';
import { collect, runProgram } from './support.js';

const ROOT = join(import.meta.dirname, '..', '..', '..');
const example = (name) => join(ROOT, 'examples', name);

// examples/heat.js needs no broker, and is run by test/client-sdk/custom-methods.test.js.
export function examplesSuite(world) {
  let job;
  before(async () => {
    const edges = [];
    for (const group of 'abc') {
      for (let i = 0; i < 6; i++) for (let j = 0; j < i; j++) edges.push([group + i, group + j]);
    }
    job = await world.cluster.submit('fastrp', edges, { kafka: { topic: 'examples' } });
    await job.wait();
  });

  it('submit.js prints a row for each node', async () => {
    const { stdout } = await runProgram(process.execPath, [example('submit.js')]);
    assert.match(stdout, /embedded 48 nodes on 2 workers/);
    assert.equal(stdout.match(/^person-\d+( -?\d\.\d{3}){4}$/gm).length, 48);
  });

  it("similar.js finds the members of a node's own clique", async () => {
    const asking = runProgram(process.execPath, [example('similar.js'), world.brokers, 'examples']);
    asking.child.stdin.end('b2\nstranger\n');
    const [known, unknown] = (await asking).stdout.split('\n');
    assert.deepEqual(known.match(/[abc]\d(?= \()/g).sort(), ['b0', 'b1', 'b3', 'b4', 'b5']);
    assert.equal(unknown, 'stranger is not in the graph');
  });

  it('consume.py reads the same bits with code generated from the .proto', async () => {
    const interpreter = python('kafka-python', 'grpcio-tools');
    const generated = scratchFolder();
    const protos = join(ROOT, 'proto', 'halograph', 'v1');
    const protoc = ['-m', 'grpc_tools.protoc', '-I', protos, `--python_out=${generated}`];
    await runProgram(interpreter, [...protoc, 'result.proto']);

    const args = [example('consume.py'), world.brokers, 'examples', job.id];
    const env = { ...process.env, PYTHONPATH: generated };
    const { stdout } = await runProgram(interpreter, args, { env });
    const rows = await collect(job.results());
    const expected = rows.map(({ node, embedding }) => [node, [...embedding]]);
    assert.deepEqual(JSON.parse(stdout), Object.fromEntries(expected));
  });
}
