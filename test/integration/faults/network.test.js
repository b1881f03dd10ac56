// Each worker has a network namespace on one bridge, as it would have a machine on one switch.
import assert from 'node:assert/strict';
import * as faults from '../../support/faults.js';
import { addHost, ip, testInNamespaces } from '../../support/namespaces.js';
import { halograph } from '../../support/processes.js';
import { scratchFolder } from '../../support/result-files.js';
import { StandingCluster } from '../../support/standing-cluster.js';

const HUB = '10.77.0.1';
const where = {
  file: import.meta.filename,
  needs: 'ip link add hub type bridge && ip link add left type veth peer name right',
};

testInNamespaces('a job survives links that are cut without a word', where, async (context) => {
  ip('link add hub type bridge');
  ip(`address add ${HUB}/24 dev hub`);
  ip('link set hub up');

  const flags = [...faults.QUICK, '--insecure', '--replacement-wait', 1];
  const cluster = await StandingCluster.start({ host: HUB, flags, insecure: true });
  context.after(() => cluster.stop());

  const ports = new Map();
  for (const address of ['10.77.0.2', '10.77.0.3']) {
    const { through, port } = await addHost(context, 'hub', address);
    ports.set(
      await cluster.addWorker(['--listen', '0.0.0.0:0', '--advertise', address, '--insecure'], {
        through,
      }),
      port,
    );
  }

  // Isolated ports reach the bridge, and so the coordinator, but not each other.
  const isolate = (state) => {
    for (const port of ports.values())
      ip(`link set dev ${port} type bridge_slave isolated ${state}`);
  };
  const dataset = await faults.trainingData();
  const undisturbed = await faults.train(cluster, dataset);
  const train = (fault) => faults.train(cluster, dataset, { fault, when: faults.PHASES.training });

  const healed = await train((_cluster, _victim, job) => {
    isolate('on');
    job.on('progress', ({ phase }) => phase === 'recovering' && isolate('off'));
  });
  assert.match(healed.report.interruptions[0], /Worker worker-\d: .*worker worker-\d at 10\.77/);
  faults.assertSameBits(healed, undisturbed);

  const severed = await train(() => {
    isolate('on');
    return () => isolate('off');
  });
  assert.equal(severed.report.workers.length, 1);
  faults.assertSameToRounding(severed, undisturbed);

  const unplugged = await train((_cluster, victim) => {
    ip(`link set dev ${ports.get(victim)} nomaster`);
    return () => ip(`link set dev ${ports.get(victim)} master hub`);
  });
  assert.ok(unplugged.report.resumedFromCheckpoint);
  faults.assertSameToRounding(unplugged, undisturbed);
  await faults.allFree(cluster);
});

testInNamespaces(
  'servers refuse to leave loopback unprotected',
  { ...where, needs: 'true' },
  async () => {
    const commands = [
      ['coordinator', '--store', scratchFolder()],
      ['worker', '--coordinator', '127.0.0.1:1'],
    ];
    for (const command of commands) {
      const { status, stderr } = await halograph([...command, '--listen', '0.0.0.0:0'], {
        timeout: 20_000,
      });
      assert.equal(status, 2);
      assert.match(stderr, /needs a token.*TLS.*--insecure/);
    }
  },
);
