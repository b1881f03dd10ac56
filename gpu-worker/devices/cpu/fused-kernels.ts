import type { FusedKernels } from '../../../engine/kernels.js';
import type { Tensor } from '../../../engine/tensorflow.js';
import type { Addon } from './addon.js';
import { binary } from './dense-kernels.js';
import type { HostMemory } from './pooled-backend.js';
import { productBy } from './product.js';
import { orderOf } from './visit-order.js';

export function fusedKernels(memory: HostMemory, addon: Addon): FusedKernels {
  const { read, compute } = memory;
  const zip = (name: string, a: Tensor, b: Tensor, p?: number, q?: number): Tensor =>
    binary(memory, addon, name, [a, b], p, q) as Tensor;

  /** `compute` for several outputs. */
  const computeAll = (shapes: number[][], write: (out: Float32Array[]) => void): Tensor[] => {
    const outputs = shapes.map((shape) => compute(shape, () => {}));
    write(outputs.map(read));
    return outputs;
  };
  const chunk = (gates: Tensor, a: Tensor): number => Number(a.shape[1]) / Number(gates.shape[1]);

  return {
    weightedSum: (p, a, q, b) => zip('WeightedSum', a, b, p, q) as typeof a,
    mixedProduct(weights, addend, ...operands) {
      const mix = [Float32Array.from(weights), read(addend)] as const;
      return productBy(
        memory,
        (product) => addon.mixedProduct(...mix, orderOf(addon, product), ...product),
        ...operands,
      );
    },
    reluGradient: (gradient, output, slope) => zip('ReluGradient', gradient, output, slope),
    eluGradient: (gradient, output) => zip('EluGradient', gradient, output),

    edgeSum: ({ offsets, columns }, a, b, slope) =>
      compute([columns.length, a.shape[1]], (out) =>
        addon.edgeSum(offsets, columns, read(a), read(b), a.shape[1], slope, out),
      ),

    layerNorm: (x, scale, shift, epsilon) =>
      compute(x.shape, (out) => addon.layerNorm(read(x), read(scale), read(shift), epsilon, out)),

    layerNormGradient: (x, scale, epsilon, gradient) =>
      computeAll([x.shape, [2, scale.size]], ([ofX, ofAffine]) =>
        addon.layerNormGradient(read(x), read(scale), epsilon, read(gradient), ofX, ofAffine),
      ),

    columnMoments([x, y], [xCentre, yCentre]) {
      const sums = new Float32Array(2 * xCentre.length);
      addon.columnMoments(read(x), read(y), xCentre, yCentre, sums);
      return sums;
    },

    columnMix: ([x, y], coefficients) =>
      compute(x.shape, (out) => addon.columnMix(read(x), read(y), ...coefficients, out)),

    pairUpdate: ({ offsets, columns }, a, b, terms) =>
      compute([columns.length, Number(a.shape[1])], (out) =>
        addon.pairUpdate(offsets, columns, Number(a.shape[1]), read(a), read(b), read(terms), out),
      ),

    pairUpdateGradient: ({ offsets, columns }, inputs, gradient) =>
      computeAll([gradient.shape, inputs[2].shape], (out) =>
        addon.pairUpdateGradient(
          offsets,
          columns,
          Number(gradient.shape[1]),
          ...[...inputs, gradient].map(read),
          ...out,
        ),
      ),

    sumWithEdges: ({ rows, offsets, columns }, x, edges) =>
      compute([rows, x.shape[1]], (out) =>
        addon.sumWithEdges(offsets, columns, x.shape[1], read(x), read(edges), out),
      ),

    sumWithEdgesGradient({ offsets, columns }, inputs, gradient) {
      const width = Number(gradient.shape[1]);
      return compute([columns.length, width], (out) =>
        addon.sumWithEdgesGradient(
          offsets,
          columns,
          width,
          ...inputs.map(read),
          read(gradient),
          out,
        ),
      );
    },

    gatedMix: (gates, a, b) =>
      compute(a.shape, (out) =>
        addon.gatedMix(read(gates), read(a), read(b), chunk(gates, a), out),
      ),

    gatedMixGradient: (gates, a, b, gradient) =>
      computeAll([gates.shape, a.shape, b.shape], (out) =>
        addon.gatedMixGradient(
          read(gates),
          read(a),
          read(b),
          chunk(gates, a),
          read(gradient),
          ...out,
        ),
      ),

    addRowsInPlace(x, indices, base) {
      addon.addRowsAt(read(x), indices, x.shape[1], read(base));
      return memory.adopt(read(base), base.shape);
    },

    adamStep(state, { beta1, beta2, stepSize, epsilon, penalty, shrink }) {
      const coefficients = [beta1, beta2, stepSize, epsilon, penalty, shrink];
      const { shape } = state[0];
      return computeAll([shape, shape, shape], (out) =>
        addon.adamStep(...state.map(read), ...coefficients, ...out),
      );
    },
  };
}
