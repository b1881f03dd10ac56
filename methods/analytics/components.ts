import { z } from 'zod';
import { summariseClusters } from '../../engine/algorithms/cluster-summary.js';
import { connectedComponents } from '../../engine/algorithms/components.js';
import { matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';

export const components = defineMethod({
  name: 'components',
  family: 'analytics',
  summary: 'Find the connected components, ignoring the direction of arcs',
  inputs: { features: 'unused', labels: 'unused' },
  outputs: ['cluster'],
  options: z.object({}),

  direction: () => 'undirected',
  traffic: () => 16,
  memory: (_, shape) => matrixBytes(shape, 24),

  run({ graph }) {
    const cluster = connectedComponents(graph);
    const { clusters, largestCluster } = summariseClusters(graph, cluster);
    return { cluster, metrics: { clusters, largestCluster } };
  },
});
