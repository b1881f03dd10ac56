import { z } from 'zod';
import { gin } from '../message-passing/gin.js';
import { defineMethod } from '../method.js';
import { flag, layerCount, width } from '../option-types.js';
import { resolveOptions } from '../options.js';
import { MOLECULES } from '../presets.js';
import { pearl } from './pearl.js';

const training = gin.options.omit({ layers: true, dimensions: true, encoding: true });

const schema = z.object({
  ...pearl.options.shape,
  train: flag(
    true,
    'On a collection, train with a GIN to predict its targets; the rest are for that',
  ),
  backboneLayers: layerCount(4, 'Layers of that GIN'),
  backboneWidth: width(64, 'Its width'),
  ...training.shape,
});

type Options = z.output<typeof schema>;

function ginOptions(options: Options): z.output<typeof gin.options> {
  const own = Object.entries(pearl.options.parse(options)).map(([key, value]) => `${key}=${value}`);
  const { backboneLayers: layers, backboneWidth: dimensions } = options;
  const encoding = [pearl.name, ...own].join(':');
  return gin.options.parse(
    resolveOptions(gin, { options: { ...training.parse(options), layers, dimensions, encoding } }),
  );
}

/** PEARL as a job: an untrained encoding of one graph, or with a head, a model of a collection. */
export const trainedPearl = defineMethod({
  name: pearl.name,
  family: pearl.family,
  summary: pearl.summary,
  inputs: { features: 'optional', labels: 'optional' },
  takesEdgeFeatures: true,
  outputs: ['embeddings', 'prediction', 'model'],
  options: schema,
  presets: { molecules: { ...MOLECULES, hops: 6 } },

  direction: () => 'undirected',
  collectionLevel: ({ train, level }) => (train ? level : undefined),
  traffic: pearl.traffic,
  memory: (options, shape) =>
    shape.collection ? gin.memory(ginOptions(options), shape) : pearl.memory(options, shape),

  run(context, options) {
    if (!context.task.collection) return pearl.run(context, options);
    return gin.run(context, ginOptions(options), { method: pearl.name, options });
  },
});
