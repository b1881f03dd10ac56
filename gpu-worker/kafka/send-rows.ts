import type { KafkaTarget } from '../../proto/generated/v1.js';
import { rowEncoder, type Stamp } from '../rows/codec.js';
import { encodedBatches, type RowSource } from '../rows/source.js';
import { isFault, type KafkaRecord } from './connection.js';
import type { KafkaLink } from './link.js';

/** Enough to encode one batch while the broker stores another. */
const MOST_IN_FLIGHT = 3;

export interface Sending {
  readonly target: KafkaTarget;
  readonly stamp: Stamp;
  /** The link's own by default. */
  readonly patienceSeconds?: number;
  onAcknowledged(records: number): void;
}

/**
 * Publishes rows in bounded batches, reading no faster than Kafka stores them. A batch whose fate
 * is unknown is sent again, so a row may arrive twice. No key repeats, so order does not matter.
 */
export async function sendRows(link: KafkaLink, rows: RowSource, sending: Sending): Promise<void> {
  const { target, stamp, patienceSeconds, onAcknowledged } = sending;
  const { topic, format, compression } = target;
  let mostRecords = Number.POSITIVE_INFINITY;

  const send = async (records: readonly KafkaRecord[]): Promise<void> => {
    for (let sent = 0; sent < records.length; ) {
      const batch = records.slice(sent, sent + mostRecords);
      try {
        await link.persist((kafka) => kafka.send(topic, batch, compression), patienceSeconds);
      } catch (error) {
        // The topic takes smaller batches than Kafka does by default.
        if (!isFault(error, 'too-large') || batch.length === 1) throw error;
        mostRecords = Math.min(mostRecords, batch.length >> 1);
        continue;
      }
      sent += batch.length;
      onAcknowledged(batch.length);
    }
  };

  const inFlight: Promise<void>[] = [];
  for await (const records of encodedBatches(rows, rowEncoder(format, stamp))) {
    const sent = send(records);
    // Its failure is heard when its turn comes.
    sent.catch(() => {});
    if (inFlight.push(sent) === MOST_IN_FLIGHT) await inFlight.shift();
  }
  await Promise.all(inFlight);
}
