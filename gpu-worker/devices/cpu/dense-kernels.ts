import type { Tensor, TensorInfo } from '@tensorflow/tfjs-core';
import { tf } from '../../../engine/tensorflow.js';
import type { Addon } from './addon.js';
import { mergeAxes } from './broadcast.js';
import type { HostMemory } from './pooled-backend.js';

/** The attributes of the TensorFlow.js kernels below; each kernel reads its own. */
interface Attributes {
  readonly alpha?: number;
  readonly transposeA: boolean;
  readonly transposeB: boolean;
  readonly axis: number | number[];
  readonly keepDims: boolean;
  readonly reductionIndices: number | number[];
  readonly dim: number;
  readonly exclusive: boolean;
  readonly reverse: boolean;
  readonly begin: number | number[];
  readonly size: number | number[];
  readonly shape: number[];
  readonly value: number;
  readonly dtype?: string;
}

/** Takes float32 inputs, and returns nothing for a case that it leaves to the stock kernel. */
export type DenseKernel = (
  inputs: Record<string, TensorInfo>,
  attributes: Attributes,
) => Tensor | undefined;

const UNARY = `Abs Elu Exp LeakyRelu Log Neg Reciprocal Relu Rsqrt Sigmoid Sign Sqrt Square Step
  Tanh`.split(/\s+/);
const BINARY = ['Add', 'Sub', 'Multiply', 'RealDiv', 'Maximum', 'Minimum'];

const product = (lengths: readonly number[]): number => lengths.reduce((a, b) => a * b, 1);

/** An element-wise function of the addon on two tensors that broadcast. */
export function binary(
  { read, compute }: HostMemory,
  addon: Addon,
  name: string,
  [a, b]: readonly TensorInfo[],
  p = 0,
  q = 0,
): Tensor | undefined {
  const shape = tf.backend_util.assertAndGetBroadcastShape(a.shape, b.shape);
  const axes = mergeAxes(a.shape, b.shape);
  if (!axes) return undefined;

  return compute(shape, (out) =>
    addon.binary(name, read(a), axes.a, read(b), axes.b, p, q, out, axes.out),
  );
}

/** Native forms of TensorFlow.js's own kernels, by kernel name. */
export function denseKernels(memory: HostMemory, addon: Addon): Record<string, DenseKernel> {
  const { read, compute, adopt } = memory;
  const isLast = (axis: number, x: TensorInfo): boolean =>
    x.shape.length > 0 && (axis === -1 || axis === x.shape.length - 1);
  const lastLength = (x: TensorInfo): number => Math.max(x.shape.at(-1) ?? 1, 1);
  const filled = (shape: number[], value: number): Tensor =>
    compute(shape, (out) => addon.fill(value, out));

  const kernels: Record<string, DenseKernel> = {
    BatchMatMul({ a, b }, { transposeA, transposeB }) {
      const batch = a.shape.slice(0, -2);
      if (!tf.util.arraysEqual(batch, b.shape.slice(0, -2))) return undefined;

      const [m, k] = transposeA ? a.shape.slice(-2).reverse() : a.shape.slice(-2);
      const [depth, n] = transposeB ? b.shape.slice(-2).reverse() : b.shape.slice(-2);
      if (depth !== k) return undefined;

      return compute([...batch, m, n], (out) =>
        addon.denseProduct(read(a), transposeA, read(b), transposeB, product(batch), m, n, k, out),
      );
    },

    Sum({ x }, { axis, keepDims }) {
      const run = consecutiveAxes(x.shape, axis, keepDims);
      return (
        run &&
        compute(run.shape, (out) => addon.sumAxis(read(x), run.outer, run.length, run.inner, out))
      );
    },

    Max({ x }, { reductionIndices, keepDims }) {
      const run = consecutiveAxes(x.shape, reductionIndices, keepDims);
      if (run?.inner !== 1 || run.length === 0) return undefined;
      return compute(run.shape, (out) => addon.rowMaxima(read(x), run.length, out));
    },

    Softmax({ logits }, { dim }) {
      if (!isLast(dim, logits)) return undefined;
      return compute(logits.shape, (out) =>
        addon.rowSoftmax(read(logits), lastLength(logits), out),
      );
    },

    Cumsum({ x }, { axis, exclusive, reverse }) {
      if (exclusive || !isLast(Number(axis), x)) return undefined;
      return compute(x.shape, (out) =>
        addon.rowCumulativeSums(read(x), lastLength(x), reverse, out),
      );
    },

    Concat(inputs, attributes) {
      const parts = Object.values(inputs);
      const shapes = parts.map((part) => part.shape);
      const [axis] = tf.util.parseAxisParam(attributes.axis, shapes[0]);
      tf.backend_util.assertParamsConsistent(shapes, axis);

      const shape = tf.backend_util.computeOutShape(shapes, axis);
      return compute(shape, (out) => {
        let start = 0;
        for (const part of parts) {
          const width = product(part.shape.slice(axis));
          if (width === 0) continue;

          addon.copyColumns(read(part), width, 0, width, out, product(shape.slice(axis)), start);
          start += width;
        }
      });
    },

    Slice({ x }, attributes) {
      const [begin, size] = tf.slice_util.parseSliceParams(x, attributes.begin, attributes.size);
      tf.slice_util.assertParamsValid(x, begin, size);

      const cut = size.flatMap((length, axis) => (length === x.shape[axis] ? [] : [axis]));
      if (cut.length > 1) return undefined;
      if (product(size) === 0) return filled(size, 0);

      const [axis = 0] = cut;
      const inner = product(x.shape.slice(axis + 1));
      const [start, width] = [begin[axis] * inner, size[axis] * inner];
      if (axis === 0) return adopt(read(x).subarray(start, start + width), size);

      return compute(size, (out) =>
        addon.copyColumns(read(x), x.shape[axis] * inner, start, width, out, width, 0),
      );
    },

    Fill: (_, { shape, value, dtype = 'float32' }) =>
      dtype === 'float32' && typeof value === 'number' ? filled(shape, value) : undefined,
    ZerosLike: ({ x }) => filled(x.shape, 0),
    OnesLike: ({ x }) => filled(x.shape, 1),
  };

  for (const name of UNARY) {
    kernels[name] = ({ x }, attributes) =>
      compute(x.shape, (out) => addon.unary(name, read(x), attributes?.alpha ?? 0, out));
  }
  for (const name of BINARY) kernels[name] = ({ a, b }) => binary(memory, addon, name, [a, b]);
  return kernels;
}

interface Reduction {
  readonly outer: number;
  readonly length: number;
  readonly inner: number;
  readonly shape: number[];
}

/** A reduction over neighbouring axes, as one over the middle of three. */
function consecutiveAxes(
  shape: number[],
  axis: number | number[],
  keepDims: boolean,
): Reduction | undefined {
  const axes = tf.util.parseAxisParam(axis, shape).toSorted((a, b) => a - b);
  if (axes.length === 0 || axes.some((each, i) => each !== axes[0] + i)) return undefined;

  const before = shape.slice(0, axes[0]);
  const after = shape.slice(axes[0] + axes.length);
  return {
    outer: product(before),
    length: product(axes.map((each) => shape[each])),
    inner: product(after),
    shape: [...before, ...(keepDims ? axes.map(() => 1) : []), ...after],
  };
}
