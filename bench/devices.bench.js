// Whole jobs on the TensorFlow device against the CPU device, on one worker with every thread.
// The time is that of the worker's computation, without reading, planning and writing.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { findPackage } from '../dist/gpu-worker/devices/tensorflow/package.js';
import { buildTensorFlow } from '../scripts/tensorflow/build.js';
import { assertClose } from '../test/support/matrices.js';
import { readNpy, scratchFolder } from '../test/support/result-files.js';
import { generated, halograph } from './support/inputs.js';
import { compare, runCommand } from './support/measure.js';
import { gigabytes, seconds, times } from './support/table.js';

const JOBS = {
  propagate: ['hops=10'],
  gcn: ['epochs=5'],
  gat: ['epochs=3'],
  fgl: ['epochs=3', 'stageEpochs=3'],
};

/** Arguments: `tensorflow` or `gpu`, the number of nodes, and the number of rounds. */
export default async function devices([device = 'tensorflow', nodes, rounds = 3]) {
  process.env.HALOGRAPH_TENSORFLOW = findPackage() ?? (await buildTensorFlow()).folder;
  const graph = await generated('communities', ...(nodes ? ['--nodes', nodes] : []));
  const folder = scratchFolder();

  const rows = [];
  for (const [method, settings] of Object.entries(JOBS)) {
    const reports = {};
    const time = (on) => async () => {
      const flags = [...settings.flatMap((each) => ['--set', each]), '--out', join(folder, on)];
      const args = [halograph, 'run', method, graph, '--device', on, '--json', ...flags];
      reports[on] = JSON.parse((await runCommand(process.execPath, args)).stdout);
      return reports[on].workers[0].seconds.compute;
    };
    const { ours, peer, ratio } = await compare(Number(rounds), time(device), time('cpu'));

    assertAgreement(folder, device, reports);
    const memory = [device, 'cpu'].map((on) => gigabytes(reports[on].peakMemoryBytes));
    rows.push({
      measure: `${method} ${settings.join(' ')}`,
      device: reports[device].device,
      time: seconds(ours),
      'CPU device': seconds(peer),
      ratio: times(ratio),
      'host memory': memory.join(' against '),
    });
  }
  return rows;
}

/**
 * At this size rounding changes some of a trained model's discrete choices, but hardly its loss.
 */
function assertAgreement(folder, device, reports) {
  const [loss, expected] = [device, 'cpu'].map((on) => reports[on].metrics.validationLoss);
  if (expected !== undefined) {
    assert.ok(Math.abs(loss - expected) <= 0.01 * expected, `losses of ${loss} and ${expected}`);
    return;
  }
  const embeddings = (on) => readNpy(join(folder, on, 'embeddings.npy')).values;
  assertClose(embeddings(device), embeddings('cpu'), 1e-4);
}
