// Private network and mount namespaces, in which a test can cut links and fill disks harmlessly.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readlinkSync } from 'node:fs';
import { test } from 'node:test';

const INSIDE = 'HALOGRAPH_TEST_NAMESPACE';
const AS_ANYONE = ['--user', '--map-root-user', '--net', '--mount'];
/** Whatever is started in a namespace of process ids ends with its first process. */
const AS_ROOT = ['--net', '--pid', '--kill-child', '--mount-proc'];

export const ip = (words) => execFileSync('ip', words.split(' '));

/**
 * Declares a test that runs in namespaces of its own, by running its file again inside them.
 *
 * @param needs - a shell command that succeeds there if the kernel has what the test needs
 * @param asRoot - for a test that becomes other users, which a user namespace has none of
 * @param prepare - runs outside, and gives further variables for the inside
 */
export function testInNamespaces(name, { file, needs, asRoot, prepare, seconds = 150 }, body) {
  if (process.env[INSIDE]) {
    if (process.env[INSIDE] !== name) return;
    ip('link set lo up');
    test(name, body);
    return;
  }

  const flags = asRoot ? AS_ROOT : AS_ANYONE;
  const allowed = spawnSync('unshare', [...flags, 'sh', '-c', `ip link && ${needs}`]).status === 0;
  const reason = asRoot ? 'it needs root' : 'this machine does not allow the namespaces';
  test(name, { skip: !allowed && reason }, async () => {
    const { NODE_TEST_CONTEXT, ...inherited } = process.env;
    const env = { ...inherited, ...(await prepare?.()), [INSIDE]: name };
    const options = { env, encoding: 'utf8', timeout: 1000 * seconds, killSignal: 'SIGKILL' };
    const { status, stdout, stderr } = spawnSync(
      'unshare',
      [...flags, process.execPath, file],
      options,
    );
    assert.equal(status, 0, stdout + stderr);
    assert.match(stdout, /pass 1\b/);
  });
}

/**
 * Makes a network namespace and joins it to a bridge of the current one.
 *
 * @returns `through`, the command prefix that runs a program there, `port`, the bridge's end, and
 *   `holder`, the id of a process in it
 */
export async function addHost(context, bridge, address) {
  // The namespace lasts as long as this process, which ends when its input closes.
  const holder = spawn('unshare', ['--net', 'sh', '-c', 'echo ready; read _']);
  context.after(() => holder.stdin.end());
  await once(holder.stdout, 'data');
  assert.notEqual(readlinkSync(`/proc/${holder.pid}/ns/net`), readlinkSync('/proc/self/ns/net'));

  const port = `port${holder.pid}`;
  const through = ['nsenter', `--net=/proc/${holder.pid}/ns/net`];
  ip(`link add ${port} type veth peer name eth0 netns ${holder.pid}`);
  ip(`link set dev ${port} master ${bridge} up`);
  for (const words of [
    `address add ${address}/24 dev eth0`,
    'link set eth0 up',
    'link set lo up',
  ]) {
    execFileSync(through[0], [through[1], 'ip', ...words.split(' ')]);
  }
  return { through, port, holder: holder.pid };
}
