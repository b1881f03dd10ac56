/**
 * Gradients of TensorFlow.js's own kernels. The Node build of tfjs-core registers none, and those
 * of the full package save whole inputs only to read their shapes. Here a rule gets the shapes
 * from the tape, and the backward pass sums away whatever was broadcast.
 */
import type { GradFunc } from '@tensorflow/tfjs-core';
import { kernels } from '../kernels.js';
import { type Tensor, tf } from '../tensorflow.js';

type Shapes = Record<string, { readonly shape: number[] }>;

export type InputGradient = (inputs: Shapes) => Tensor;

interface Attributes {
  readonly alpha: number;
  readonly axis: number;
  readonly dim: number;
  readonly exclusive: boolean;
  readonly reverse: boolean;
  readonly transposeA: boolean;
  readonly transposeB: boolean;
  readonly begin: number | number[];
  readonly perm: number[];
}

interface Rule {
  /** The names of the inputs to save, and `y` for the output, which comes last. */
  readonly save?: readonly string[];
  backward(dy: Tensor, saved: Tensor[], attributes: Attributes): Record<string, InputGradient>;
}

function unary(
  saved: 'x' | 'y',
  slope: (dy: Tensor, value: Tensor, a: Attributes) => Tensor,
): Rule {
  return { save: [saved], backward: (dy, [value], a) => ({ x: () => slope(dy, value, a) }) };
}

export function reluGradient(dy: Tensor, y: Tensor, slope: number): Tensor {
  return kernels.fused?.reluGradient(dy, y, slope) ?? tf.mul(dy, tf.step(y, slope));
}

const RULES: Record<string, Rule> = {
  Identity: { backward: (dy) => ({ x: () => dy }) },
  Cast: { backward: (dy) => ({ x: () => dy }) },
  Reshape: { backward: (dy) => ({ x: ({ x }) => tf.reshape(dy, x.shape) }) },
  Neg: { backward: (dy) => ({ x: () => tf.neg(dy) }) },
  Add: { backward: (dy) => ({ a: () => dy, b: () => dy }) },
  Sub: { backward: (dy) => ({ a: () => dy, b: ({ b }) => tf.neg(sumToShape(dy, b.shape)) }) },
  Multiply: {
    save: ['a', 'b'],
    backward: (dy, [a, b]) => ({ a: () => tf.mul(dy, b), b: () => tf.mul(dy, a) }),
  },
  RealDiv: {
    save: ['b', 'y'],
    backward: (dy, [b, y]) => ({
      a: () => tf.div(dy, b),
      b: () => tf.neg(tf.div(sumToShape(tf.mul(dy, y), b.shape), b)),
    }),
  },

  Abs: unary('x', (dy, x) => tf.mul(dy, tf.sign(x))),
  Square: unary('x', (dy, x) => tf.mul(dy, tf.add(x, x))),
  Log: unary('x', (dy, x) => tf.div(dy, x)),
  Exp: unary('y', (dy, y) => tf.mul(dy, y)),
  Sqrt: unary('y', (dy, y) => tf.div(dy, tf.add(y, y))),
  // In this order, a huge y times a zero gradient stays zero.
  Rsqrt: unary('y', (dy, y) => tf.mul(tf.mul(tf.mul(dy, y), y), tf.mul(y, -0.5))),
  Reciprocal: unary('y', (dy, y) => tf.mul(tf.mul(dy, y), tf.neg(y))),
  Sigmoid: unary('y', (dy, y) => tf.mul(dy, tf.mul(y, tf.sub(1, y)))),
  Tanh: unary('y', (dy, y) => tf.mul(dy, tf.sub(1, tf.square(y)))),
  Relu: unary('y', (dy, y) => reluGradient(dy, y, 0)),
  LeakyRelu: unary('y', (dy, y, { alpha }) => reluGradient(dy, y, alpha)),
  Elu: unary(
    'y',
    (dy, y) => kernels.fused?.eluGradient(dy, y) ?? tf.mul(dy, tf.add(tf.minimum(y, 0), 1)),
  ),

  Softmax: {
    save: ['y'],
    backward: (dy, [y], { dim }) => ({
      logits: () => tf.mul(y, tf.sub(dy, tf.sum(tf.mul(dy, y), dim, true))),
    }),
  },
  Sum: { backward: (dy, _, { axis }) => ({ x: ({ x }) => spread(dy, x.shape, axis) }) },
  Cumsum: {
    backward: (dy, _, { axis, exclusive, reverse }) => ({
      x: () => tf.cumsum(dy, axis, exclusive, !reverse),
    }),
  },
  BatchMatMul: {
    save: ['a', 'b'],
    backward: (dy, [a, b], { transposeA: ta, transposeB: tb }) => ({
      a: () => (ta ? tf.matMul(b, dy, tb, true) : tf.matMul(dy, b, false, !tb)),
      b: () => (tb ? tf.matMul(dy, a, true, ta) : tf.matMul(a, dy, !ta, false)),
    }),
  },
  Transpose: {
    backward: (dy, _, { perm }) => ({
      x: () => tf.transpose(dy, tf.backend_util.getUndoAxesPermutation(perm)),
    }),
  },
  Slice: { backward: (dy, _, { begin }) => ({ x: ({ x }) => padTo(dy, x.shape, begin) }) },
  // The inputs of Concat are named by position, and there may be any number of them.
  Concat: {
    backward: (dy, _, { axis }) =>
      new Proxy({}, { get: (_target, name) => partOf(dy, axis, Number(name)) }),
  },
};

let registered = false;

export function registerRules(): void {
  if (registered) return;
  registered = true;

  for (const [kernelName, { save = [], backward }] of Object.entries(RULES)) {
    tf.registerGradient({
      kernelName,
      inputsToSave: save.filter((name) => name !== 'y'),
      outputsToSave: [save.includes('y')],
      gradFunc: backward as unknown as GradFunc,
    });
  }
}

/** Undoes broadcasting. */
export function sumToShape(gradient: Tensor, shape: number[]): Tensor {
  if (tf.util.arraysEqual(gradient.shape, shape)) return gradient;

  const lengths = [...new Array(gradient.rank - shape.length).fill(1), ...shape];
  let summed = gradient;
  for (let axis = 0; axis < lengths.length; axis++) {
    if (summed.shape[axis] !== lengths[axis]) summed = tf.sum(summed, axis, true);
  }
  return tf.reshape(summed, shape);
}

/** Repeats a sum's gradient along the axes that were summed. */
function spread(dy: Tensor, shape: number[], axis: number): Tensor {
  const axes = tf.util.parseAxisParam(axis, shape);
  const kept = shape.map((length, each) => (axes.includes(each) ? 1 : length));
  const summed = shape.map((length, each) => (axes.includes(each) ? length : 1));
  return tf.add(tf.reshape(dy, kept), tf.fill(summed, 0));
}

function padTo(slice: Tensor, shape: number[], begin: number | number[]): Tensor {
  return shape.reduce((padded: Tensor, length, axis) => {
    const before = [begin].flat()[axis] ?? 0;
    const after = length - before - Number(padded.shape[axis]);
    if (before === 0 && after === 0) return padded;

    const zeros = (count: number): Tensor => tf.fill(padded.shape.with(axis, count), 0);
    return tf.concat([zeros(before), padded, zeros(after)], axis);
  }, slice);
}

function partOf(dy: Tensor, signedAxis: number, position: number): InputGradient {
  return (inputs) => {
    const axis = (signedAxis + dy.rank) % dy.rank;
    const shapes = Object.values(inputs).map(({ shape }) => shape);
    const start = shapes.slice(0, position).reduce((total, shape) => total + shape[axis], 0);
    return tf.slice(dy, dy.shape.map(() => 0).with(axis, start), shapes[position]);
  };
}
