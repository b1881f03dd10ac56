// The halo transport between two processes, against a bare grpc-js stream of ready-made buffers.
import { startPair } from './halo/pair.js';
import { compare, median } from './support/measure.js';
import { times } from './support/table.js';

const ROUNDS = 5;
const BULK = { steps: 8, bytes: 64 << 20, bothWays: false };
const TINY = { steps: 2000, bytes: 64, bothWays: true };

export default async function halo() {
  const children = [];
  try {
    const ours = await startPair('./exchange-end.js', children);
    const bare = await startPair('./bare-end.js', children);
    for (const warmUp of [ours, bare]) await warmUp(BULK);

    const race = await compare(
      ROUNDS,
      () => ours(BULK),
      () => bare(BULK),
    );
    const tiny = [];
    for (let round = 0; round < ROUNDS; round++) tiny.push(await ours(TINY));

    const rate = (seconds) => `${((BULK.steps * BULK.bytes) / seconds / 1e9).toFixed(2)} GB/s`;
    return [
      {
        measure: 'Halo transport, against a bare grpc-js stream',
        ours: rate(race.ours),
        peer: rate(race.peer),
        ratio: times(race.ratio),
        target: '0.8×',
      },
      {
        measure: `One exchange of ${TINY.bytes} bytes each way`,
        ours: `${Math.round((1e6 * median(tiny)) / TINY.steps)} µs`,
      },
    ];
  } finally {
    for (const child of children) child.kill();
  }
}
