/**
 * Dune's exp(t G), with arc values that are the weights or a learnt complex function of the edges.
 */
import { twoWay } from '../../engine/algorithms/orient-graph.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { retain } from '../../engine/lifetime.js';
import { gelu } from '../../engine/operators/activations.js';
import { evolve, evolveFixed, generatorOf, type Series } from '../../engine/operators/unitary.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { Scene } from '../../engine/training/scene.js';

export const EDGE_FUNCTIONS = ['weight', 'linear', 'perceptron'] as const;
export const EDGE_HIDDEN = 8;

export interface PropagationOptions extends Series {
  readonly edgeFunction: (typeof EDGE_FUNCTIONS)[number];
}

export interface Propagation {
  /** One pass's G, on the arcs. */
  generator(pass: Pass): Tensor2D[];
  apply(generator: readonly Tensor2D[], z: Tensor2D): Tensor2D;
}

/** A row of the scene's graph lists the arcs that leave it. */
export function unitaryPropagation(
  scene: Pick<Scene, 'graph' | 'edgeFeatures'>,
  parameters: Parameters,
  options: PropagationOptions,
): Propagation {
  const { graph, outward, inward } = twoWay(scene.graph);
  const column = (values: Float32Array): Tensor2D => tf.tensor2d(values, [values.length, 1]);

  if (options.edgeFunction === 'weight') {
    const fixed = tf.tidy(() => {
      const zeros = tf.fill([outward.length, 1], 0) as Tensor2D;
      const [out, back] = normalised(graph, [outward, inward]).map((way) => [column(way), zeros]);
      return generatorOf(out, back).map(retain);
    });
    return {
      generator: () => fixed.map((part) => tf.clone(part)),
      apply: (_, z) => evolveFixed(graph, fixed, z, options),
    };
  }

  const ways = [outward, inward];
  const features = ways.map(
    (way, index) =>
      scene.edgeFeatures?.onArcs(graph, index === 1) ?? retain(column(way.map(Math.log1p))),
  );
  const hidden = options.edgeFunction === 'linear' ? [] : [EDGE_HIDDEN];
  const learnt = perceptron(parameters.scope('edges'), [features[0].shape[1], ...hidden, 2], {
    activation: gelu,
  });
  const scales = normalised(
    graph,
    ways.map((way) => way.map(Math.sign)),
  ).map((way) => retain(column(way)));

  return {
    generator: (pass) =>
      tf.tidy(() => {
        // tanh bounds the values, and so the norm of G.
        const [out, back] = features.map((feature, way) => {
          const values = tf.mul<Tensor2D>(tf.tanh(learnt(feature, pass)), scales[way]);
          return [0, 1].map((part) => tf.slice(values, [0, part], [-1, 1]));
        });
        return generatorOf(out, back);
      }),
    apply: (generator, z) => evolve(graph, generator, z, options),
  };
}

/** A_ij / √(d_i d_j), with d the degree in and out, which keeps ‖G‖ under 0.36 at any hub. */
function normalised(graph: ShardGraph, ways: readonly Float32Array[]): Float32Array[] {
  const { arcRows, columns } = graph.pattern;
  const both = ways[0].map((weight, arc) => weight + ways[1][arc]);
  const roots = graph.halo.extendValues(graph.withWeights(both).degrees().map(Math.sqrt));
  return ways.map((way) =>
    way.map((weight, arc) => weight && weight / (roots[arcRows[arc]] * roots[columns[arc]])),
  );
}
