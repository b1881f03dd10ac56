import { z } from 'zod';
import { componentRanks } from '../../engine/algorithms/component-ranks.js';
import { CHUNK_FLOATS, MOST_BASIS_NODES, pearlEncoder } from '../../engine/encodings/pearl.js';
import { norm } from '../../engine/layers/norms.js';
import { Parameters } from '../../engine/layers/parameters.js';
import { Pass } from '../../engine/layers/pass.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import type { ShardShape } from '../method.js';
import { choice, count, layerCount, width } from '../option-types.js';
import { defineEncoding } from './declaration.js';

const USUAL_BASIS_NODES = 100;

const options = z.object({
  variant: choice(
    ['auto', 'random', 'basis'],
    'auto',
    "The signals: noise, or each node's one-hot vector; auto is basis in a collection, and for an untrained run on " +
      `components of up to ${USUAL_BASIS_NODES} nodes`,
  ),
  dimensions: width(16, 'The width of the network and of the encoding'),
  samples: count(16, 'Signals of the random variant; four times as many halve its noise'),
  hops: layerCount(4, 'Powers of the graph operator in the first filter', 0),
  layers: layerCount(2, 'GIN layers after the filter', 0),
});

type Options = z.output<typeof options>;

/** Floats for each node in one activation, over all signals. */
function signalWidth(
  { variant, samples, dimensions }: Options,
  { nodes, collection }: ShardShape,
): number {
  const isBasis = variant === 'basis' || (variant === 'auto' && collection);
  return (
    dimensions * (isBasis ? Math.min(collection?.largest ?? nodes, MOST_BASIS_NODES) : samples)
  );
}

export const pearl = defineEncoding({
  name: 'pearl',
  summary: 'Structure as a small network sees it in random signals; trained when it feeds a model',
  options,

  direction: () => 'undirected',
  traffic: (options, shape) => options.layers * signalWidth(options, shape),
  memory(options, shape) {
    const most = Math.max(options.dimensions, CHUNK_FLOATS / shape.nodes);
    const chunk = Math.min(most, signalWidth(options, shape));
    return 7 * matrixBytes(shape, chunk) + haloBytes(shape, chunk) + arcBytes(shape, 2);
  },

  kind: 'structural',
  width: ({ dimensions }) => dimensions,
  encode(context, options) {
    const { graph } = context;
    const byDefault = () =>
      componentRanks(graph).largest <= USUAL_BASIS_NODES ? 'basis' : 'random';
    const variant = options.variant === 'auto' ? byDefault() : options.variant;

    const parameters = new Parameters(context.key('parameters'), '');
    const encode = pearlEncoder(context, parameters, { ...options, variant });
    return { values: encode(new Pass(graph)), metrics: { variant }, notes: [] };
  },

  learnt: {
    // A model must see the same kind of signal on every graph.
    build:
      (context, { variant: asked, ...options }) =>
      (parameters) => {
        const variant = asked !== 'auto' ? asked : context.task.collection ? 'basis' : 'random';
        const encode = pearlEncoder(context, parameters, { ...options, variant });
        if (variant === 'random') return encode;

        // A sum over signals grows with the graph, and would swamp the features beside it.
        const normalise = norm('layer', parameters.scope('pooled'), options.dimensions);
        return (pass) => normalise(encode(pass), pass);
      },
    saved: (options, shape) =>
      (3 + 4 * options.layers) * matrixBytes(shape, signalWidth(options, shape)),
  },
});
