// A plain kafkajs consumer that counts records and decodes none. Joining its group is not timed.
import kafkajs from 'kafkajs';

const [broker, topic, rows] = process.argv.slice(2);
const consumer = new kafkajs.Kafka({ brokers: [broker], logLevel: 0 }).consumer({ groupId: topic });
await consumer.subscribe({ topic, fromBeginning: true });

let start;
let count = 0;
consumer.on(consumer.events.GROUP_JOIN, () => {
  start ??= performance.now();
});

await consumer.run({
  autoCommit: false,
  async eachBatch({ batch }) {
    count += batch.messages.length;
    if (count < rows) return;
    console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000 }));
    process.exit(0);
  },
});
