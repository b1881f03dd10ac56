/**
 * What the `encoding` option adds to a trained method: its view of the graph, its cost, its run.
 */
import { createHash } from 'node:crypto';
import { reversed, twoWay } from '../../engine/algorithms/orient-graph.js';
import { asShard } from '../../engine/algorithms/reshape-graph.js';
import { Collection } from '../../engine/collections/collection.js';
import { type CollectionEncodings, localContext } from '../../engine/collections/inputs.js';
import { Context, toMatrix } from '../../engine/context.js';
import { cachedEncoding } from '../../engine/encodings/cached.js';
import { onHost } from '../../engine/lifetime.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import type { Files } from '../../engine/task.js';
import type { AppendedEncoding } from '../../engine/training/encoded-features.js';
import type { GraphCollection } from '../../graph/collections/collection.js';
import { badInput } from '../../graph/errors.js';
import type { Graph } from '../../graph/graph.js';
import type { DenseMatrix } from '../../graph/node-data.js';
import { viewOf } from '../direction.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import type { Direction, ShardShape } from '../method.js';
import { type ChosenEncoding, parseEncodings } from './option.js';

/** A fixed encoding belongs to the graph and not to the job, so jobs of any seed can share it. */
const ENCODING_SEED = 0;

function digestOf(files: Files = {}): string {
  return Object.values(files)
    .reduce((hash, bytes) => hash.update(bytes), createHash('sha256'))
    .digest('hex');
}

export class Appending {
  private readonly chosen: ChosenEncoding[];
  /** The view that the job asks for: the one that all want, or else the one that loses nothing. */
  readonly direction: Direction;
  readonly width: number;
  private readonly mixed: boolean;

  /** @param own - the trained method's view */
  constructor(
    text: string,
    private readonly own: Direction,
  ) {
    this.chosen = parseEncodings(text);
    this.mixed = this.chosen.some(({ method, options }) => method.direction(options) !== own);
    this.direction = this.mixed ? 'out' : own;
    this.width = this.sum(({ method, options }) => method.width(options));
  }

  /** @param passes - through the network, each of which runs a learnt encoding again */
  traffic(shape: ShardShape, passes: number): number {
    return this.sum(
      ({ method, options }) => method.traffic(options, shape) * (method.learnt ? passes : 1),
    );
  }

  /** Bytes that learnt encodings save for the backward pass when nothing is recomputed. */
  saved(shape: ShardShape): number {
    return this.sum(({ method, options }) => method.learnt?.saved(options, shape) ?? 0);
  }

  /** @param training - bytes that the method needs with the wider features */
  memory(shape: ShardShape, training: number): number {
    if (this.chosen.length === 0) return training;

    const needs = this.chosen.map(({ method, options }) => method.memory(options, shape));
    const learning = this.sum(({ method }, i) => (method.learnt ? 3 * needs[i] : 0));
    const features = shape.sparseEntries === undefined ? shape.featureWidth : 0;
    const encoding = Math.max(...needs) + 2 * matrixBytes(shape, features + this.width);
    return (this.mixed ? arcBytes(shape, 12) : 0) + Math.max(encoding, training + learning);
  }

  /** A collective. @returns the method's own context, and the encodings, not yet computed */
  prepare(job: Context): { context: Context; encodings: AppendedEncoding[] } {
    const views = new Map<Direction, ShardGraph>([[this.direction, job.graph]]);
    const view = (direction: Direction): ShardGraph => {
      const graph =
        views.get(direction) ??
        (direction === 'in' ? reversed(job.graph) : twoWay(job.graph).graph);
      views.set(direction, graph);
      return graph;
    };

    const encodings = this.chosen.map(({ method, options, text }): AppendedEncoding => {
      const { name, kind, learnt } = method;
      const graph = view(method.direction(options));
      const width = method.width(options);
      if (learnt)
        return { name, kind, width, build: learnt.build(new Context(job.task, graph), options) };

      const context = new Context({ ...job.task, seed: ENCODING_SEED }, graph);
      const recipe = method.pretrained ? `${text} ${digestOf(job.task.model)}` : text;
      const compute = () => cachedEncoding(context, recipe, () => method.encode(context, options));
      return { name, kind, compute };
    });
    return { context: new Context(job.task, view(this.own)), encodings };
  }

  /** From the view that the job asked for to the method's own, or another, on a whole graph. */
  viewOf(graph: Graph, direction = this.own): Graph {
    return this.mixed ? viewOf(graph, direction) : graph;
  }

  /** Every worker computes the fixed encodings of all the graphs. */
  forCollection(
    job: Context,
    { graph, graphOfNode, graphs }: GraphCollection & { graph: Graph },
  ): CollectionEncodings {
    const fixed = this.chosen.flatMap(({ method, options }): DenseMatrix[] => {
      if (method.learnt) return [];
      if (method.kind === 'fitted') {
        throw badInput(
          `${method.name} vectors mean nothing from one graph to another. Use random-walk-pe.`,
        );
      }

      const [view, width] = [this.viewOf(graph, method.direction(options)), method.width(options)];
      const { encodeSmall } = method;
      if (encodeSmall) {
        const values = new Collection(view, graphOfNode, graphs).byNode(width, (each) =>
          encodeSmall(each, options),
        );
        return [{ kind: 'dense', rows: view.nodes, width, values }];
      }

      const context = localContext(
        new Context({ ...job.task, seed: ENCODING_SEED }, job.graph),
        asShard(view),
      );
      return [onHost(() => toMatrix(method.encode(context, options).values))];
    });

    const learnt = this.chosen.flatMap(
      ({ method: { learnt, width }, options }): CollectionEncodings['learnt'] =>
        learnt
          ? [
              {
                width: width(options),
                build: (context, parameters) => learnt.build(context, options)(parameters),
              },
            ]
          : [],
    );
    return { fixed, learnt };
  }

  private sum(term: (each: ChosenEncoding, index: number) => number): number {
    return this.chosen.reduce((total, each, index) => total + term(each, index), 0);
  }
}
