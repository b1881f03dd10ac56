/** SAFT's inputs: a graph's labels as tokens, each with its node's place in the graph added. */
import type { GraphBatch } from '../../engine/collections/batch.js';
import type { Collection } from '../../engine/collections/collection.js';
import { smallMagneticSpectrum } from '../../engine/encodings/small-spectra.js';
import type { Decoder } from '../../engine/language/decoder.js';
import type { Tokeniser } from '../../engine/language/tokeniser.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { gelu } from '../../engine/operators/activations.js';
import { gatherRows, scatterRows } from '../../engine/operators/rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';

export const BEFORE_GRAPH = '[Input: Graph]';
export const AFTER_GRAPH = '\n[Output: Text]';
/** A token's place within its label is written as this many sines and cosines. */
const WAVES = 8;
const WAVE_BASE = 1000;

export interface PromptOptions {
  readonly structure: boolean;
  readonly eigenvectors: number;
  readonly q: number;
}

export interface Sequences {
  /** [tokens, width] */
  readonly x: Tensor2D;
  readonly lengths: number[];
}

export class Prompts {
  private readonly opening: number[];
  private readonly closing: number[];
  private readonly tokensOfLabel = new Map<string, number[]>();
  private readonly project?: (x: Tensor2D) => Tensor2D;

  /** @param labelOf - of a node of the collection */
  constructor(
    private readonly collection: Collection,
    private readonly labelOf: (node: number) => string,
    private readonly model: { readonly decoder: Decoder; readonly tokeniser: Tokeniser },
    parameters: Parameters,
    private readonly options: PromptOptions,
  ) {
    const { tokeniser, decoder } = model;
    this.opening = [...tokeniser.start, ...tokeniser.encode(BEFORE_GRAPH)];
    this.closing = tokeniser.encode(AFTER_GRAPH);
    if (options.structure)
      this.project = projection(parameters, 2 * options.eigenvectors + WAVES, decoder.shape.width);
  }

  /** @param continuations - for each graph, tokens to put after its prompt */
  of(batch: GraphBatch, continuations: readonly number[][] = []): Sequences {
    const nodes = this.collection.nodesOf(batch.ids);
    const tokens: number[] = [];
    const ofGraph: { at: number; row: number; place: number }[] = [];

    const lengths = batch.graphs.map((_, i) => {
      const start = tokens.length;
      tokens.push(...this.opening);
      for (let row = batch.starts[i]; row < batch.starts[i + 1]; row++) {
        for (const [place, token] of this.tokensOf(nodes[row]).entries())
          ofGraph.push({ at: tokens.push(token) - 1, row, place });
      }
      return tokens.push(...this.closing, ...(continuations[i] ?? [])) - start;
    });

    const x = this.model.decoder.weights.embed(Int32Array.from(tokens));
    if (!this.project) return { x, lengths };

    const { eigenvectors: dimensions, q } = this.options;
    const spectra = batch.joined(
      'magnetic',
      2 * dimensions,
      (graph) => smallMagneticSpectrum(graph, { dimensions, q, normalised: false }).rows,
    );
    const waves = tf.tensor2d(Float32Array.from(ofGraph.flatMap(({ place }) => sinusoids(place))), [
      ofGraph.length,
      WAVES,
    ]);
    const added = this.project(
      tf.concat(
        [
          gatherRows(
            spectra,
            Int32Array.from(ofGraph, ({ row }) => row),
          ),
          waves,
        ],
        1,
      ),
    );
    return {
      x: tf.add(
        x,
        scatterRows(
          added,
          Int32Array.from(ofGraph, ({ at }) => at),
          tokens.length,
        ),
      ),
      lengths,
    };
  }

  private tokensOf(node: number): number[] {
    const label = this.labelOf(node);
    const tokens = this.tokensOfLabel.get(label) ?? this.model.tokeniser.encode(` ${label}`);
    this.tokensOfLabel.set(label, tokens);
    return tokens;
  }
}

function sinusoids(place: number): number[] {
  return Array.from({ length: WAVES }, (_, i) =>
    (i % 2 === 0 ? Math.sin : Math.cos)(place / WAVE_BASE ** ((i - (i % 2)) / WAVES)),
  );
}

/** Its last layer starts at zero, so that training begins from the decoder as it is. */
export function projection(
  parameters: Parameters,
  inputs: number,
  width: number,
): (x: Tensor2D) => Tensor2D {
  const hidden = new Linear(parameters.scope('hidden'), inputs, width);
  const weight = parameters.matrix('output.weight', [width, width], 0);
  const bias = parameters.matrix('output.bias', [1, width], 0);
  return (x) => tf.add(tf.matMul(gelu(hidden.apply(x)), weight), bias);
}
