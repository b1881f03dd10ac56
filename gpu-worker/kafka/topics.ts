import type { KafkaTarget } from '../../proto/generated/v1.js';
import { isFault } from './connection.js';
import type { KafkaLink } from './link.js';
import { statusTopicOf } from './target.js';

/** A new topic takes a moment to get its leaders. */
const SETTLE_SECONDS = 15;

/** Makes sure that the topic and its companion exist and can be written to. */
export async function prepareTopics(link: KafkaLink, target: KafkaTarget): Promise<void> {
  await link.reach(target.topic);
  await prepareTopic(link, target.topic, target.partitions);
  await prepareTopic(link, statusTopicOf(target.topic), 1);
}

/** The same for a worker, which writes to the topic alone and creates nothing. */
export async function checkTopicWritable(link: KafkaLink, topic: string): Promise<void> {
  await link.reach(topic);
  await link.persist((kafka) => kafka.checkWritable(topic), SETTLE_SECONDS);
}

function prepareTopic(link: KafkaLink, topic: string, partitions: number): Promise<void> {
  return link.persist(async (kafka) => {
    try {
      await kafka.checkWritable(topic);
    } catch (error) {
      // Asking first means that a user who may not create topics can still use one that exists.
      if (isFault(error, 'no-topic')) await kafka.createTopic(topic, partitions);
      throw error;
    }
  }, SETTLE_SECONDS);
}
