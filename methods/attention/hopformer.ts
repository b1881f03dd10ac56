import { z } from 'zod';
import { Incidence } from '../../engine/algorithms/incidence.js';
import { masked } from '../../engine/layers/arc-mask.js';
import { headOf } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { attend, projections, transformerUpdate } from '../../engine/layers/transformer.js';
import { retain } from '../../engine/lifetime.js';
import { gatherRows, withHalo } from '../../engine/operators/rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcInput } from '../../engine/training/edge-features.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { denseInputBytes, trainingOptions } from '../trained.js';
import { evenPairs, type HopMask, hopMasks } from './hop-masks.js';
import { maskBytes, maskOptions, optionalMask } from './mask-option.js';

const schema = z
  .object({
    hops: z
      .array(z.number().int().min(1).max(1000))
      .min(1)
      .max(64)
      .default([1, 2, 2, 2])
      .describe(
        "Each head's reach, where a node is one hop from its edges and two from its neighbours",
      ),
    layers: layerCount(1, 'Transformer layers; beyond one, edges attend too, which costs far more'),
    dimensions: width(64, 'The width of the tokens and the embeddings'),
    ...maskOptions(false),
    dropout: rate(0.5, 'Dropout on the hidden layers'),
    attentionDropout: rate(0, 'Dropout on the attention weights'),
    inputDropout: rate(0, 'Dropout on the features'),
    ...collectionOptions(),
    ...trainingOptions({ learningRate: 0.005, epochs: 200 }),
  })
  .refine(({ dimensions, hops }) => dimensions % hops.length === 0, {
    path: ['hops'],
    message: 'their number must divide dimensions',
  });

type Options = z.output<typeof schema>;

const PLANETOID = { hops: [3, 3, 3, 6], layers: 2, inputDropout: 0.5, epochs: 100, patience: 30 };

/** @param gates - one for each hop mask, or none */
type Layer = (tokens: Tensor2D, pass: Pass, gates: Tensor2D[]) => Tensor2D;

/** Z ← Norm(Z + MHSA(Z)), then Norm(Z + FFN(Z)). The last layer updates only the nodes' tokens. */
function layer(
  masks: readonly HopMask[],
  parameters: Parameters,
  options: Options,
  isLast: boolean,
): Layer {
  const { dimensions, hops, attentionDropout } = options;
  const update = transformerUpdate(parameters, { ...options, norm: 'layer' });
  const patterns = masks.map(({ graph, ofNodes }) => (isLast ? ofNodes : graph.pattern));
  const rowIds = masks[0].graph.drawIds.subarray(0, patterns[0].rows);

  const groups = masks.map(({ graph, heads }, index) => {
    const pattern = patterns[index];
    const { query, key, value } = projections(
      parameters.scope(`masks.${index}`),
      dimensions,
      (heads * dimensions) / hops.length,
    );
    const arcIds = attentionDropout > 0 ? graph.arcIds.subarray(0, pattern.arcs) : undefined;

    return (tokens: Tensor2D, askers: Tensor2D, pass: Pass, gate?: Tensor2D): Tensor2D => {
      const roles = [
        query.apply(askers),
        ...[key, value].map((role) => tf.tidy(() => withHalo(graph, role.apply(tokens)))),
      ];
      return attend(pattern, roles, heads, (weights) => {
        const open = masked(pattern, weights, gate && tf.slice(gate, 0, pattern.arcs));
        return pass.dropout(open, attentionDropout, arcIds);
      });
    };
  });

  return (tokens, pass, gates) => {
    const askers = tf.slice(tokens, 0, rowIds.length);
    const heard = tf.tidy(() =>
      tf.concat(
        groups.map((group, i) => tf.tidy(() => group(tokens, askers, pass, gates[i]))),
        1,
      ),
    );
    return update(askers, heard, pass, rowIds);
  };
}

/** HopFormer: nodes and edges are tokens, and each head attends within its own number of hops. */
export const hopformer = defineGraphMethod({
  name: 'hopformer',
  family: 'attention',
  summary: 'A sparse transformer on node and edge tokens, with a reach for each head',
  options: schema,
  presets: {
    cora: PLANETOID,
    citeseer: PLANETOID,
    molecules: { ...MOLECULES, hops: [1, 2, 4, 6], layers: 3 },
  },
  takesEdgeFeatures: true,

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions }) => 2 * layers * dimensions,
  footprint(options, shape) {
    const { layers, dimensions, inputDropout } = options;
    const nodes = matrixBytes(shape, dimensions);
    const tokens = nodes + 2 * shape.arcs * dimensions;
    const pairs = { ...shape, arcs: evenPairs(options, shape) };
    const last = 3 * tokens + 9 * nodes;
    const inner = 12 * tokens + arcBytes(pairs, 1);
    // Every worker holds the whole graph while it finds the masks.
    const search = arcBytes(shape, (6 * shape.nodes) / Math.max(shape.ownedRows, 1));
    return {
      saved: (layers - 1) * inner + last,
      savedWhenRecomputing: layers * tokens + (layers > 1 ? inner : last),
      working:
        3 * tokens +
        search +
        arcBytes(pairs, 6) +
        maskBytes(options, pairs, layers) +
        (inputDropout > 0 ? denseInputBytes(shape) : 0),
      parameters: dimensions * (shape.featureWidth + 8 * layers * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { graph, features, outputs } = scene;
    const { dimensions, layers: depth } = options;
    const incidence = new Incidence(graph);
    const masks = hopMasks(incidence, graph.rows, options);
    // Edges with neither features nor weights start at zero.
    const known = Number(Boolean(scene.edgeFeatures ?? scene.whole.weights));
    const edges = retain(tf.mul<Tensor2D>(gatherRows(arcInput(scene), incidence.edgeArcs), known));

    const nodeInput = new Linear(parameters.scope('nodes'), features.shape[1], dimensions);
    const edgeInput = new Linear(parameters.scope('edges'), edges.shape[1], dimensions, {
      bias: false,
    });
    const gates = masks.map((mask, i) =>
      optionalMask(mask.graph, parameters.scope(`masks.${i}`), dimensions, options),
    );
    const layers = Array.from({ length: depth }, (_, index) =>
      layer(masks, parameters.scope(`layers.${index}`), options, index === depth - 1),
    );
    const output = new Linear(parameters.scope('output'), dimensions, outputs);
    const head = headOf(scene, (x) => output.apply(x), options.dropout);

    return {
      forward(pass) {
        const start = pass.block([], () => [
          tf.concat([
            nodeInput.apply(pass.dropout(features, options.inputDropout)),
            edgeInput.apply(edges),
          ]),
        ]);
        const open = gates.flatMap((gate) => gate(start[0], pass));
        const [hidden] = pass.stack(
          start,
          layers,
          ([tokens], next, given) => [next(tokens, pass, given)],
          open,
        );
        return head(pass, hidden);
      },
    };
  },
});
