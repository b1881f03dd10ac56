// Seeded random faults, one a job, on a cluster of three workers that trains on two.
// npm run bench -- faults [COUNT [FIRST]] runs the faults numbered FIRST to FIRST + COUNT − 1.
import { rmSync } from 'node:fs';
import { uniform } from '../dist/graph/random.js';
import * as faults from '../test/support/faults.js';
import { StandingCluster } from '../test/support/standing-cluster.js';
import { median } from './support/measure.js';
import { seconds } from './support/table.js';

const SEED = 7;

/** Half strike at a random epoch, and the rest at the start of a random phase. */
function drawFault(number) {
  const draw = (purpose, items) => items[Math.floor(items.length * uniform(SEED, number, purpose))];
  const [kind, fault] = draw(0, Object.entries(faults.FAULTS));
  const epoch = 1 + Math.floor(faults.EPOCHS * uniform(SEED, number, 1));
  const [moment, when] = draw(2, [
    [`epoch ${epoch}`, faults.atEpoch(epoch)],
    draw(3, Object.entries(faults.PHASES)),
  ]);
  return { kind, moment, fault, when, rank: draw(4, [0, 1]) };
}

export default async function randomFaults([count = 100, first = 0]) {
  const cluster = await StandingCluster.start({ workers: 3, flags: faults.QUICK });
  const outcomes = [];
  try {
    const dataset = await faults.trainingData();
    const undisturbed = await faults.train(cluster, dataset);

    for (let number = Number(first); outcomes.length < Number(count); number++) {
      const { kind, moment, ...fault } = drawFault(number);
      const outcome = {
        number,
        kind,
        moment,
        ...(await tryFault(cluster, dataset, fault, undisturbed)),
      };
      outcomes.push(outcome);
      console.error(JSON.stringify(outcome));
    }
  } finally {
    await cluster.stop();
  }

  if (outcomes.some(({ error }) => error)) process.exitCode = 1;
  return summarise(outcomes);
}

async function tryFault(cluster, dataset, fault, undisturbed) {
  try {
    const result = await faults.train(cluster, dataset, fault);
    rmSync(result.out, { recursive: true });
    faults.assertSameBits(result, undisturbed);
    return { attempts: result.report.attempts, recoverySeconds: result.recoverySeconds };
  } catch (error) {
    return { error: error.message };
  }
}

export function summarise(outcomes) {
  return Object.keys(faults.FAULTS).map((kind) => {
    const own = outcomes.filter((outcome) => outcome.kind === kind);
    const recoveries = own.flatMap(({ recoverySeconds }) => recoverySeconds ?? []);
    return {
      fault: kind,
      jobs: own.length,
      'same bits': own.filter(({ error }) => !error).length,
      restarted: own.filter(({ attempts }) => attempts > 1).length,
      'median recovery': recoveries.length > 0 ? seconds(median(recoveries)) : '',
      longest: recoveries.length > 0 ? seconds(Math.max(...recoveries)) : '',
    };
  });
}
