/** Scans of a forest: by contraction where paths compose, and otherwise level by level. */
import type { TreeEdges, TreeScan } from '../../../engine/kernels.js';
import type { Tensor } from '../../../engine/tensorflow.js';
import { Forest } from './forest.js';
import type { Value } from './package.js';
import type { Residents } from './residents.js';
import { gather, joinRows, segmentSum, sliceRows } from './rows.js';
import { DTYPE, type Runtime } from './runtime.js';
import { bitLength, TransformPowers } from './transform-powers.js';

/** Levels are joined as they finish, so that a deep tree never has a value alive for each. */
const LEVELS_IN_BATCH = 256;

export function treeScan(
  runtime: Runtime,
  residents: Residents,
  edges: TreeEdges,
  x: Value,
  scan: TreeScan,
): Value {
  const forest = Forest.of(edges);
  if (forest.depth === 0) return x;

  const composes = (scan.slope ?? 1) === 1 && !scan.offsets && !scan.masks;
  const highest = composes ? forest.pathPower : forest.edgePower;
  const transform = new TransformPowers(runtime, runtime.borrow(scan.transforms), highest);
  const exponents =
    forest.powers && runtime.run('Reshape', [residents.indices(forest.powers), [-1, 1]]);
  const weights = transform.balance(residents.column(forest.weights), exponents);

  const onDevice = { runtime, residents, forest, transform, weights, exponents };
  return composes ? contract(onDevice, x, scan.upward) : scanLevels(onDevice, x, scan);
}

interface DeviceForest {
  readonly runtime: Runtime;
  readonly residents: Residents;
  readonly forest: Forest;
  readonly transform: TransformPowers;
  /** [rows, 1] of float64 */
  readonly weights: Value;
  /** [rows, 1] of int64; absent if each edge applies the transform once. */
  readonly exponents?: Value;
}

/**
 * Pointer jumping, in log₂(depth) rounds. With A one step along the edges, the scan is
 * (I − A)⁻¹ = (I + A)(I + A²)(I + A⁴)..., and each factor joins a row to a single ancestor.
 */
function contract(edges: DeviceForest, x: Value, upward: boolean): Value {
  const { runtime, residents, forest, transform } = edges;
  const start = [x, residents.indices(forest.parents), edges.weights];
  if (edges.exponents) start.push(edges.exponents);

  return runtime.iterate(
    start,
    bitLength(forest.depth),
    ([y, ancestors, weights, exponents], round) => {
      const above = (values: Value): Value => gather(runtime, values, ancestors);
      const highest = Math.min(forest.edgePower * 2 ** round, forest.pathPower);

      const weighted = runtime.scope(() =>
        runtime.run('Mul', [upward ? y : above(y), runtime.cast(weights, DTYPE.float32)]),
      );
      const arrived = runtime.scope(() => {
        const messages = exponents
          ? transform.applyEach(weighted, exponents, highest)
          : transform.applySquare(weighted, round);
        return upward ? segmentSum(runtime, messages, ancestors, y.shape[0]) : messages;
      });

      return [
        runtime.run('AddV2', [y, arrived]),
        above(ancestors),
        runtime.run('Mul', [weights, above(weights)]),
        ...(exponents ? [runtime.run('AddV2', [exponents, above(exponents)])] : []),
      ];
    },
  )[0];
}

/** A few operations for each level, on rows sorted by depth so that a level is a slice. */
function scanLevels(edges: DeviceForest, x: Value, scan: TreeScan): Value {
  const { runtime, residents, forest } = edges;
  const { starts, rows, positions, parents } = forest.levels;
  const at = (values: Value, level: number): Value =>
    sliceRows(runtime, values, starts[level], starts[level + 1]);
  const sorted = (values: Value): Value => gather(runtime, values, residents.indices(rows));

  const own = sorted(x);
  const send = messenger(edges, scan, sorted, at);
  const finish = (level: number, previous: Value): Value => {
    const children = scan.upward ? level + 1 : level;
    const links = at(residents.indices(parents), children);
    const arrived = scan.upward
      ? segmentSum(runtime, send(previous, children), links, starts[level + 1] - starts[level])
      : send(gather(runtime, previous, links), children);
    return runtime.run('AddV2', [at(own, level), arrived]);
  };

  const levelAt = (step: number): number => (scan.upward ? forest.depth - step : step);
  const join = (parts: Value[]): Value =>
    joinRows(runtime, scan.upward ? parts.toReversed() : parts);

  let latest = at(own, levelAt(0));
  const batches = [latest];
  for (let first = 1; first <= forest.depth; first += LEVELS_IN_BATCH) {
    const [batch] = runtime.scope(() => {
      const levels: Value[] = [];
      for (let step = first; step < first + LEVELS_IN_BATCH && step <= forest.depth; step++) {
        latest = runtime.scope(() => finish(levelAt(step), latest));
        levels.push(latest);
      }
      return [join(levels), latest];
    });
    batches.push(batch);
  }
  return gather(runtime, join(batches), residents.indices(positions));
}

/** @returns what the edges of one level of children carry, from their sources */
function messenger(
  { runtime, forest, transform, weights, exponents }: DeviceForest,
  { offsets, masks, slope = 1 }: TreeScan,
  sorted: (values: Value) => Value,
  at: (values: Value, level: number) => Value,
): (sources: Value, level: number) => Value {
  const sortedTensor = (tensor: Tensor): Value => sorted(runtime.borrow(tensor));
  const shifts = offsets && sortedTensor(offsets);
  const powers = exponents && sorted(exponents);
  const factors = runtime.scope(() => {
    const scalars = sorted(runtime.cast(weights, DTYPE.float32));
    return masks ? runtime.run('Mul', [scalars, sortedTensor(masks)]) : scalars;
  });

  return (sources, level) => {
    let sent = shifts ? runtime.run('AddV2', [sources, at(shifts, level)]) : sources;
    if (slope !== 1) sent = runtime.run('LeakyRelu', [sent], { alpha: ['float', slope] });

    const transformed = powers
      ? transform.applyEach(sent, at(powers, level), forest.edgePower)
      : transform.applySquare(sent, 0);
    return runtime.run('Mul', [transformed, at(factors, level)]);
  };
}
