import type { Tensor2D } from '../tensorflow.js';
import type { NetworkOutput, Scene } from '../training/scene.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';
import { perceptron } from './perceptron.js';

/** From a network's last states to its output, at the level that the job predicts. */
export type Head = (pass: Pass, nodes: Tensor2D, arcs?: Tensor2D) => NetworkOutput;

/** @param layers - from what is read to the logits */
export function headOf(
  { readout }: Scene,
  layers: (x: Tensor2D, pass: Pass) => Tensor2D,
  dropout = 0,
): Head {
  return (pass, nodes, arcs) => {
    const read = readout.apply(nodes, arcs);
    return {
      logits: layers(pass.dropout(read, dropout, readout.rowIds), pass),
      embeddings: () => read,
    };
  };
}

/** A perceptron that halves its width twice, as in the benchmarks of Dwivedi et al. 2020. */
export function narrowingHead(scene: Scene, parameters: Parameters, width: number): Head {
  const widths = [1, 2, 4].map((by) => Math.max(Math.floor(width / by), Math.min(width, 4)));
  return headOf(scene, perceptron(parameters.scope('head'), [...widths, scene.outputs]));
}
