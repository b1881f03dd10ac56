// Runs a command as a container runtime would: as process 1, on a root of its own, with no
// privilege.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { childrenOf } from '../../../support/processes.js';
import { scratchFolder } from '../../../support/result-files.js';

const SYSTEM = ['/usr', '/bin', '/lib', '/lib64', '/etc/ld.so.cache'].filter(existsSync);
const DEVICES = ['/dev/null', '/dev/random', '/dev/urandom'];

const quoted = (words) =>
  words.map((word) => `'${String(word).replaceAll("'", "'\\''")}'`).join(' ');

function makeRoot(mounts) {
  const root = join(scratchFolder(), 'root');
  for (const folder of ['proc', 'etc']) mkdirSync(join(root, folder), { recursive: true });
  // Names come from the hosts file alone, so no query leaves the machine.
  writeFileSync(join(root, 'etc', 'nsswitch.conf'), 'hosts: files\n');

  for (const { source, target } of mounts) {
    const isFolder = statSync(source).isDirectory();
    mkdirSync(join(root, isFolder ? target : dirname(target)), { recursive: true });
    if (!isFolder) writeFileSync(join(root, target), '');
  }
  return root;
}

/**
 * @param through - the command prefix that enters the pod's network
 * @param options.mounts - each a `source`, a `target` and whether it is `writable`
 * @param options.user - the pod's security context
 */
export function startContainer(through, { image, hostname, command, env, user, ...options }) {
  const mounts = [
    ...[...SYSTEM, ...DEVICES].map((path) => ({ source: path, target: path })),
    ...Object.entries(image.files).map(([target, source]) => ({ source, target })),
    ...options.mounts,
  ];
  const root = makeRoot(mounts);
  const bind = (source, target, writable) => [
    'mount',
    '--bind',
    writable ? '-w' : '-r',
    source,
    target,
  ];

  const variables = Object.entries({ ...image.env, ...env }).map((pair) => pair.join('='));
  const script = [
    bind(root, root, false),
    ...mounts.map(({ source, target, writable }) => bind(source, join(root, target), writable)),
    ['mount', '-t', 'proc', 'proc', join(root, 'proc')],
    ['hostname', hostname],
    [
      ...['exec', 'chroot', root, 'setpriv', '--no-new-privs', '--bounding-set=-all'],
      ...[`--reuid=${user.runAsUser}`, `--regid=${user.runAsGroup}`],
      user.fsGroup ? `--groups=${user.fsGroup}` : '--clear-groups',
      ...['env', '-i', `--chdir=${image.workingDir}`, ...variables, ...command],
    ],
  ];

  const [program, ...args] = [...through, 'unshare', '--mount', '--uts', '--pid', '--fork'];
  const child = spawn(program, [...args, 'sh', '-ec', script.map(quoted).join('\n')]);
  const container = { stdout: '', stderr: '', running: true, pid: () => childrenOf(child.pid)[0] };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      container[name] += text;
    });
  }

  container.ended = once(child, 'close').then(([status]) => {
    container.running = false;
    return status;
  });
  return container;
}
