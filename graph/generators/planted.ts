import type { Graph } from '../graph.js';
import type { DenseMatrix } from '../node-data.js';
import { deriveKey, namedKey, normal } from '../random.js';
import { type GeneratorOptions, type GeneratorSettings, resolveOptions } from './options.js';

/** An undirected graph with the answer that was planted in it. */
export interface PlantedGraph extends Graph {
  /** The community, or the band of the mesh, that holds each node. */
  readonly groups: Int32Array;
  /** The class of each node. A group has one class. */
  readonly labels: Int32Array;
}

/** The length of a class centre, in units of the noise: features alone leave classes mixed. */
const SIGNAL = 1.5;
const NOISE_BITS = 12;

/** Shuffles in place, and moves the entries of all the arrays alike. */
export function shuffle(key: number, ...arrays: Int32Array[]): void {
  for (const array of arrays) {
    for (let i = array.length - 1; i > 0; i--) {
      const j = below(key, i, i + 1);
      const moved = array[i];
      array[i] = array[j];
      array[j] = moved;
    }
  }
}

/** The `counter`th draw of a stream, as an integer in [0, limit). */
export function below(key: number, counter: number, limit: number): number {
  return ((deriveKey(key, counter) >>> 0) * 2 ** -32 * limit) | 0;
}

/** Each row is the centre of the node's class plus unit normal noise. */
export function plantedFeatures(graph: PlantedGraph, options: GeneratorOptions = {}): DenseMatrix {
  const settings = resolveOptions({ ...options, nodes: graph.nodes });
  const values = new Float32Array(graph.nodes * settings.width);
  featureFiller(graph, settings)(values, 0);
  return { kind: 'dense', rows: graph.nodes, width: settings.width, values };
}

/** A function that fills a block with the rows from `firstNode` on. */
export function featureFiller({ labels }: PlantedGraph, settings: GeneratorSettings) {
  const { width, classes, seed } = settings;
  const key = namedKey(seed, 'features');
  const centres = Float32Array.from(
    { length: classes * width },
    (_, i) => (SIGNAL / Math.sqrt(width)) * normal(key, -1, i),
  );

  // Two draws from a small table cost far less than a logarithm and a cosine for each value.
  const mask = (1 << NOISE_BITS) - 1;
  const noise = new Float32Array(mask + 1);
  for (let i = 0; i <= mask; i += 2) {
    noise[i] = Math.SQRT1_2 * normal(key, -2, i);
    noise[i + 1] = -noise[i];
  }

  return (block: Float32Array, firstNode: number): void => {
    for (let node = firstNode, at = 0; at < block.length; node++) {
      const rowKey = deriveKey(key, node);
      const centre = labels[node] * width;

      for (let column = 0; column < width; column++) {
        const bits = deriveKey(rowKey, column);
        block[at++] = centres[centre + column] + noise[bits & mask] + noise[(bits >>> 16) & mask];
      }
    }
  };
}
