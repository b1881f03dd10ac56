import assert from 'node:assert/strict';
import { it } from 'node:test';
import { consume } from '../../../dist/client-sdk/index.js';
import { until } from '../../support/processes.js';
import { asAdmin, collect, kcat, kcatWrite, labelledRing, ring } from './support.js';

export function consumingSuite(world) {
  const publish = async (topic, nodes, options) => {
    const job = await world.cluster.submit('pagerank', ring(nodes), {
      kafka: { topic },
      ...options,
    });
    await job.wait();
    return job;
  };

  it('picks out one job, by default the latest, among other records', async () => {
    const { brokers } = world;
    const first = await publish('shared', 30);
    await kcatWrite(brokers, 'shared', ['a\t{broken', 'b\tnot protobuf', 'c\t'], '-Z');
    const second = await publish('shared', 50);
    await kcatWrite(brokers, 'shared-status', ['x\tnull', 'y\t{"job":"y","state":"complete"}']);

    const jobsOf = async (job) =>
      (await collect(consume({ brokers, topic: 'shared', job }))).map((row) => row.job);
    assert.deepEqual(await jobsOf(first.id), Array(30).fill(first.id));
    assert.deepEqual(await jobsOf(), Array(50).fill(second.id));
  });

  it("leaves each node's latest row after compaction, and says that the older job's are gone", async () => {
    const { brokers } = world;
    const eager = { 'cleanup.policy': 'compact', 'segment.ms': 1, 'min.cleanable.dirty.ratio': 0 };
    const configEntries = Object.entries(eager).map(([name, value]) => ({
      name,
      value: `${value}`,
    }));
    const topics = [{ topic: 'compacted', numPartitions: 1, configEntries }];
    await asAdmin(brokers, (admin) => admin.createTopics({ topics, waitForLeaders: false }));

    const older = await publish('compacted', 40);
    const newer = await publish('compacted', 25);
    await kcatWrite(brokers, 'compacted', ['last\tcloses the segment']);
    await until(
      'compaction',
      async () => (await kcat(brokers, 'compacted', '-f', '%k\n')).length === 41,
    );

    const read = (job) => collect(consume({ brokers, topic: 'compacted', job: job.id }));
    assert.equal((await read(newer)).length, 25);
    await assert.rejects(read(older), /only 15 of the 40 rows/);

    await older.publish();
    assert.equal((await read(older)).length, 40);
  });

  it('says so when retention has removed rows', async () => {
    const { brokers } = world;
    const topics = [{ topic: 'trimmed', numPartitions: 1 }];
    await asAdmin(brokers, (admin) => admin.createTopics({ topics, waitForLeaders: false }));
    await publish('trimmed', 20);

    const partitions = [{ partition: 0, offset: '8' }];
    await asAdmin(brokers, async (admin) => {
      // kafkajs deletes only from a topic that it has already looked up.
      await admin.fetchTopicOffsets('trimmed');
      await admin.deleteTopicRecords({ topic: 'trimmed', partitions });
    });
    await assert.rejects(collect(consume({ brokers, topic: 'trimmed' })), /only 12 of the 20 rows/);
  });

  it('ends with an error when the job is cancelled', async () => {
    const job = await world.cluster.submit('gcn', labelledRing(40), {
      options: { epochs: 1e6, patience: 0 },
      kafka: { topic: 'cancelled', everyEpochs: 20 },
    });
    const rows = consume({ brokers: world.brokers, topic: 'cancelled' });
    await rows.next();
    await job.cancel();
    await assert.rejects(collect(rows), { code: 'cancelled', message: /was cancelled/ });
  });

  it('waits for a topic that does not exist without creating it, until it is aborted', async () => {
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === 'waiting' && stop.abort();
    const rows = consume({
      brokers: world.brokers,
      topic: 'absent',
      signal: stop.signal,
      onProgress,
    });
    await assert.rejects(collect(rows), { name: 'HalographError', code: 'cancelled' });

    const topics = await asAdmin(world.brokers, (admin) => admin.listTopics());
    assert.ok(!topics.some((name) => name.startsWith('absent')));
  });
}
