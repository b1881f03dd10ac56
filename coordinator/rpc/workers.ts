import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { beginUpload, fileChunks } from '../../gpu-worker/rpc/file-stream.js';
import { endWithError, type Handlers, streamIn, streamOut } from '../../gpu-worker/rpc/handlers.js';
import { temporaryName, writeAtomically } from '../../gpu-worker/storage/atomic-file.js';
import { pathBelow } from '../../gpu-worker/storage/keys.js';
import { badInput, quote } from '../../graph/errors.js';
import type { TaskId, WorkerEvent, WorkersRpc } from '../../proto/generated/v1.js';
import { adoptCheckpoint } from '../store/checkpoints.js';
import type { Member } from '../workers/member.js';
import type { CoordinatorParts } from './parts.js';

export function workerHandlers(parts: CoordinatorParts): Handlers<WorkersRpc> {
  const { store, roster, retention } = parts;

  /** A worker names a role, and only the coordinator's own assignment turns that into a path. */
  const pathOf = (keys: Readonly<Record<string, string>>, role = ''): string => {
    if (Object.hasOwn(keys, role)) return pathBelow(store.root, keys[role]);
    throw badInput(`The task has no file with the role ${quote(role)}.`);
  };

  return {
    Attach(call) {
      let member: Member | undefined;
      const hangUp = (error: unknown): void => {
        call.off('data', receive);
        endWithError(call, error);
      };
      const admit = ({ hello }: WorkerEvent): Member => {
        if (!hello) throw badInput('A worker must begin with a hello.');
        return roster.join(hello, { send: (each) => call.write(each), onDropped: hangUp });
      };
      const receive = (event: WorkerEvent): void => {
        try {
          if (member) member.receive(event);
          else member = admit(event);
        } catch (error) {
          if (member) member.drop(`it sent a message that makes no sense (${error})`);
          else hangUp(error);
        }
      };

      call.on('data', receive);
      call.on('end', () => (member ? member.drop('its connection closed') : call.end()));
      call.on('cancelled', () => member?.drop('its connection closed'));
    },

    GetFile: streamOut(({ task, role, ...range }) =>
      fileChunks(pathOf(roster.activeTask(task).assignment.inputs, role), range),
    ),

    PutFile: streamIn(async (requests) => {
      const { first, totalBytes, bytes } = await beginUpload(requests);
      const { task, role } = first.file ?? {};
      const { outputs } = roster.activeTask(task).assignment;

      await retention.admit(totalBytes, () =>
        role === 'checkpoint'
          ? saveCheckpoint(parts, task, bytes)
          : writeAtomically(pathOf(outputs, role), bytes, { durable: false }),
      );
      return {};
    }),
  };
}

async function saveCheckpoint(
  { store, roster, log }: CoordinatorParts,
  task: TaskId | null | undefined,
  bytes: AsyncIterable<Uint8Array>,
): Promise<void> {
  const { job } = roster.activeTask(task).listener;
  const incoming = temporaryName(join(job.folder, 'incoming'));

  try {
    await writeAtomically(incoming, bytes, store);
    // The attempt may have ended meanwhile, and its successor's checkpoints must stand.
    roster.activeTask(task);
    adoptCheckpoint(job.folder, incoming);
  } finally {
    await rm(incoming, { force: true });
  }

  job.losses = 0;
  await job.activity.save();
  log.debug({ job: job.id, attempt: task?.attempt }, 'checkpoint saved');
}
