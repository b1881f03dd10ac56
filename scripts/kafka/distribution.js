// Apache Kafka's jars, fetched by Maven on first use and kept outside the checkout.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../../bench/support/cache.js';

export const KAFKA_VERSION = '4.1.1';

const NOTHING_ELSE = `<exclusions>
  <exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>
</exclusions>`;

const dependency = (group, name, version, more = '') => `<dependency>
  <groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version>${more}
</dependency>`;

// Of the tools, only the producer benchmark is used, and it needs no more than the broker does.
const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>halograph</groupId><artifactId>broker</artifactId><version>1</version>
  <dependencies>
    ${dependency('org.apache.kafka', 'kafka_2.13', KAFKA_VERSION)}
    ${dependency('org.apache.kafka', 'kafka-tools', KAFKA_VERSION, NOTHING_ELSE)}
    ${dependency('org.slf4j', 'slf4j-simple', '1.7.36')}
  </dependencies>
</project>`;

const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

function download(folder) {
  console.error(`Fetching Apache Kafka ${KAFKA_VERSION} with Maven, once.`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'pom.xml'), POM);

  const args = ['--batch-mode', '--quiet', COPY, '-DoutputDirectory=libs'];
  const env = { MAVEN_OPTS: '-XX:TieredStopAtLevel=1', ...process.env };
  const { status, error } = spawnSync('mvn', args, { cwd: folder, env, stdio: ['ignore', 2, 2] });
  if (error) throw new Error('A local Kafka needs Maven (mvn) and Java 17 or later. Install them.');
  if (status !== 0) throw new Error('Maven could not fetch Kafka. Its messages are above.');
}

export async function kafkaClasspath() {
  return join(await cached(`kafka-${KAFKA_VERSION}`, download), 'libs', '*');
}
