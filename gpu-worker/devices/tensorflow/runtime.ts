/**
 * TensorFlow's operations by name, on values that TensorFlow.js has no type for. The binding leaves
 * int32 on the host, where a GPU would have to fetch it on every use, so indices here are int64.
 */
import type { Tensor } from '../../../engine/tensorflow.js';
import type { Attribute, Backend, Binding, Value } from './package.js';

/** TensorFlow's numbers for its types, and for the kinds of attribute. */
export const DTYPE = { float32: 1, float64: 2, int32: 3, int64: 9 } as const;
const KIND = { int: 1, float: 2, type: 4 } as const;

const MOST_CONSTANTS = 1024;

/** A number is a scalar of the first value's type. A list is a shape, a position or axes. */
export type Operand = Value | number | number[];

/** The types of inputs are inferred, so few operations need any. */
type Attributes = Record<string, readonly [kind: keyof typeof KIND, value: number]>;

export class Runtime {
  private readonly binding: Binding;
  /** What the open scopes have made, oldest first, and the part of it that is still theirs. */
  private readonly made: Value[] = [];
  private readonly owned = new Set<Value>();
  private readonly constants = new Map<string, Value>();

  /** @param chunkValues - bounds each temporary that is larger than a kernel's inputs and output */
  constructor(
    private readonly backend: Backend,
    readonly chunkValues = 1 << 22,
  ) {
    this.binding = backend.binding;
  }

  run(name: string, operands: readonly Operand[], attributes: Attributes = {}): Value {
    const { dtype } = operands.find((operand) => (operand as Value).dtype) as Value;
    const inputs = operands.map((operand) => {
      if (typeof operand === 'number') return this.constant(operand, dtype).id;
      return (Array.isArray(operand) ? this.hostIntegers(operand) : operand).id;
    });
    const given = Object.entries(attributes).map(
      ([key, [kind, value]]): Attribute => ({ name: key, type: KIND[kind], value }),
    );
    return this.own(this.binding.executeOp(name, given, inputs, 1)[0]);
  }

  /** Runs a kernel: frees every value that `body` makes, except its result. */
  compute<T extends Tensor>(body: () => Value): T {
    if (this.constants.size > MOST_CONSTANTS) this.forgetConstants();

    const result = this.scope(() => {
      const value = body();
      return this.keep(this.owned.has(value) ? value : this.run('Identity', [value]));
    });
    return this.backend.createOutputTensor(result) as T;
  }

  /** Frees what `body` makes. What it returns passes to the enclosing scope. */
  scope<Result extends Value | Value[]>(body: () => Result): Result {
    const start = this.made.length;
    let results: Value[] = [];
    try {
      const result = body();
      results = [result].flat() as Value[];
      return result;
    } finally {
      for (const value of this.made.splice(start)) {
        if (!results.includes(value)) this.release(value);
        else if (this.owned.has(value)) this.made.push(value);
      }
    }
  }

  /** Applies `step` to its own result `count` times, holding only the latest state. */
  iterate(
    initial: Value[],
    count: number,
    step: (state: Value[], index: number) => Value[],
  ): Value[] {
    let state = initial;
    for (let index = 0; index < count; index++) {
      const previous = state;
      state = this.scope(() => step(previous, index));
      if (index > 0) for (const value of previous) this.release(value);
    }
    return state;
  }

  /** Takes a value out of its scope. It lives until it is given to `free`. */
  keep(value: Value): Value {
    this.owned.delete(value);
    return value;
  }

  free({ id }: Value): void {
    this.binding.deleteTensor(id);
  }

  /** A float tensor as a value, which stays the tensor's. */
  borrow(x: Tensor): Value {
    return { id: this.backend.getInputTensorIds([x])[0], shape: x.shape, dtype: DTYPE.float32 };
  }

  upload(values: Float32Array | BigInt64Array, shape: number[]): Value {
    if (values instanceof Float32Array) return this.create(shape, DTYPE.float32, values);

    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    return this.create(shape, DTYPE.int64, words);
  }

  /** A list, or a scalar, of int32: the form in which kernels take sizes and axes. */
  hostIntegers(values: number | number[]): Value {
    const shape = Array.isArray(values) ? [values.length] : [];
    return this.create(shape, DTYPE.int32, Int32Array.from([values].flat()));
  }

  /** A scalar that is uploaded once. A float64 has only the precision of a float32. */
  constant(number: number, dtype: number): Value {
    const key = `${dtype} ${number}`;
    let value = this.constants.get(key);
    if (!value) {
      const values =
        dtype === DTYPE.int64 ? BigInt64Array.of(BigInt(number)) : Float32Array.of(number);
      const uploaded = this.upload(values, []);
      value = this.keep(dtype === DTYPE.float64 ? this.cast(uploaded, dtype) : uploaded);
      this.constants.set(key, value);
    }
    return value;
  }

  forgetConstants(): void {
    for (const value of this.constants.values()) this.free(value);
    this.constants.clear();
  }

  cast(x: Value, dtype: number): Value {
    return this.run('Cast', [x], { DstT: ['type', dtype] });
  }

  private create(shape: number[], dtype: number, values: Float32Array | Int32Array): Value {
    return this.own({ id: this.binding.createTensor(shape, dtype, values), shape, dtype });
  }

  private own(value: Value): Value {
    this.made.push(value);
    this.owned.add(value);
    return value;
  }

  private release(value: Value): void {
    if (this.owned.delete(value)) this.free(value);
  }
}
