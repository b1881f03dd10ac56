// Stand-ins for images: the files that each adds to this machine's system, and how it starts.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KAFKA_VERSION, kafkaClasspath } from '../../../../scripts/kafka/distribution.js';
import { DEPLOY } from '../manifests.js';

/** Installs the packed package as the Dockerfile does. */
export function installPackage(folder) {
  execFileSync('sh', [join(DEPLOY, 'install.sh'), folder], { stdio: 'pipe' });
}

function halographImage(installed) {
  const lastStage = readFileSync(join(DEPLOY, 'Dockerfile'), 'utf8')
    .split(/^FROM /m)
    .at(-1);
  const env = { PATH: '/opt/node:/usr/bin:/bin' };
  for (const [, name, value] of lastStage.matchAll(/^ENV (\w+)=(.*)$/gm)) {
    env[name] = value.replace(/\$(\w+)/g, (_match, other) => env[other]);
  }

  const [, home] = /^COPY --from=build \S+ (\S+)$/m.exec(lastStage);
  return {
    files: { [home]: installed, '/opt/node/node': process.execPath },
    env,
    entrypoint: JSON.parse(/^ENTRYPOINT (.*)$/m.exec(lastStage)[1]),
    workingDir: /^WORKDIR (.*)$/m.exec(lastStage)[1],
  };
}

/** The same release's jars, from Maven, where the image has them. */
async function kafkaImage() {
  const java = execFileSync('sh', ['-c', 'command -v java'], { encoding: 'utf8' }).trim();
  const home = dirname(dirname(realpathSync(java)));
  // Debian keeps part of a JDK in /etc.
  const settings = readdirSync('/etc').filter((name) => name.startsWith('java'));
  const inPlace = [home, ...settings.map((name) => `/etc/${name}`)].map((path) => [path, path]);

  return {
    files: { ...Object.fromEntries(inPlace), '/opt/kafka/libs': dirname(await kafkaClasspath()) },
    env: { PATH: `${home}/bin:/usr/bin:/bin` },
    workingDir: '/',
  };
}

export async function imagesFrom(installed) {
  return {
    'halograph:local': halographImage(installed),
    [`apache/kafka:${KAFKA_VERSION}`]: await kafkaImage(),
  };
}
