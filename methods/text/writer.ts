import type { GraphBatch } from '../../engine/collections/batch.js';
import { BatchRunner } from '../../engine/collections/batch-runner.js';
import { Collection } from '../../engine/collections/collection.js';
import { type GraphSplit, splitGraphs } from '../../engine/collections/items.js';
import type { Context } from '../../engine/context.js';
import { generate } from '../../engine/language/generate.js';
import { bleu, chrf, type TextPair } from '../../engine/language/text-scores.js';
import { Parameters } from '../../engine/layers/parameters.js';
import { Pass } from '../../engine/layers/pass.js';
import type { ShardResult } from '../../engine/task.js';
import { type Scalar, tf } from '../../engine/tensorflow.js';
import { prefixed, type Schedule } from '../../engine/training/loop.js';
import { sparseCrossEntropy } from '../../engine/training/losses.js';
import type { Scores } from '../../engine/training/metrics.js';
import { ModelKeeper } from '../../engine/training/model-keeper.js';
import { SETS } from '../../engine/training/supervision.js';
import { badInput } from '../../graph/errors.js';
import { inOrder } from '../../graph/growing-array.js';
import { type Labels, Role, UNLABELLED } from '../../graph/node-data.js';
import { type LanguageModel, languageModel, type ModelOptions } from './language-model.js';
import { AFTER_GRAPH, BEFORE_GRAPH, type PromptOptions, Prompts } from './prompts.js';

/** Writing saves nothing for a gradient, and each of its steps reads all the weights. */
const WRITTEN_AT_ONCE = 48;

export interface WriterOptions extends ModelOptions, PromptOptions, Omit<Schedule, 'metric'> {
  readonly structureRate: number;
  readonly batchSize: number;
  readonly write: 'unseen' | 'test' | 'all';
  readonly mostTokens: number;
}

function textAt(labels: Labels | undefined, index: number): string | undefined {
  return labels?.kind === 'classes' ? labels.names[labels.values[index]] : undefined;
}

/** Learns to write each graph's sentence, and writes those of the graphs that it has not seen. */
export class Writer {
  private readonly keeper: ModelKeeper;
  private readonly collection: Collection;
  private readonly split: GraphSplit;
  private readonly parameters: Parameters;
  private readonly model: LanguageModel;
  private readonly prompts: Prompts;
  private readonly sentenceOf: (graph: number) => string | undefined;

  constructor(
    private readonly context: Context,
    private readonly options: WriterOptions,
  ) {
    const { collection: given } = context.task;
    if (!given?.nodeTexts)
      throw badInput(
        'saft reads graphs in PENMAN notation, such as an AMR corpus. Give it a file of those.',
      );

    this.keeper = new ModelKeeper(context, 'saft', options);
    this.collection = new Collection(given.graph, given.graphOfNode, given.graphs);
    this.split = splitGraphs(context, given.graphs, Boolean(this.keeper.saved));
    this.parameters = new Parameters(context.key('parameters'), '');
    this.sentenceOf = (graph) => textAt(given.targets[0], graph);

    const train = this.withSentences(Role.train);
    if (train.length === 0 && !this.keeper.saved) {
      throw badInput(
        'No training graph has a sentence. Give each one a "# ::snt" line, and check the split.',
      );
    }

    const labelOf = (node: number): string => textAt(given.nodeTexts, node) ?? '';
    this.model = languageModel(context, this.keeper, this.parameters, options, () => [
      BEFORE_GRAPH,
      AFTER_GRAPH,
      ...Array.from(this.collection.nodesOf(train), labelOf),
      ...Array.from(train, (graph) => this.sentenceOf(graph) ?? ''),
    ]);
    const ofStructure = this.parameters.scope('structure', {
      learningRate: options.structureRate * options.learningRate,
    });
    this.prompts = new Prompts(this.collection, labelOf, this.model, ofStructure, options);
  }

  finish(): ShardResult {
    const { context, keeper, options } = this;
    const runner = new BatchRunner(context, this.collection, options.batchSize);
    const { steps, graphsOf } = runner.epochs(this.withSentences(Role.train));
    const validation = this.withSentences(Role.validation);

    keeper.stages.fit(
      {
        phase: 'epochs',
        parameters: this.parameters.all,
        steps,
        loss: (key, step, epoch) => {
          const { all, own } = graphsOf(step, epoch);
          return tf.mul(
            this.loss(own, new Pass(own.graph, { key, recompute: false })),
            1 / this.countTokens(all),
          );
        },
        validate: validation.length > 0 ? () => this.measure(runner, validation) : undefined,
      },
      { ...options, metric: 'loss' },
      (epoch) => keeper.snapshot(epoch, () => this.write().result),
    );
    const standing = keeper.stages.endings.epochs?.standing;
    const validated: Scores = standing ? { validationLoss: standing.lossAtBest } : {};

    const { result, texts } = this.write();
    keeper.notes.push(...this.split.notes);
    const { history, notes, files } = keeper.conclude({ vocabulary: this.model.vocabulary });
    const metrics = {
      ...validated,
      ...this.scores(texts),
      ...history,
      parameters: this.parameters.count,
    };
    return { ...result, metrics, notes, files };
  }

  private withSentences(role: number): Int32Array {
    return this.split.graphsOf(role).filter((graph) => this.sentenceOf(graph) !== undefined);
  }

  private targetOf(graph: number): number[] {
    const { tokeniser } = this.model;
    return [...tokeniser.encode(` ${this.sentenceOf(graph)}`), tokeniser.ends[0]];
  }

  private countTokens(graphs: Int32Array): number {
    return graphs.reduce((sum, graph) => sum + this.targetOf(graph).length, 0);
  }

  /** The summed cross-entropy of the sentences' tokens. */
  private loss(batch: GraphBatch, pass: Pass): Scalar {
    const { decoder } = this.model;
    const targets = Array.from(batch.ids, (graph) => this.targetOf(graph));
    const { x, lengths } = this.prompts.of(
      batch,
      targets.map((tokens) => tokens.slice(0, -1)),
    );

    let end = 0;
    const asked = targets.flatMap((tokens, i) => {
      end += lengths[i];
      return tokens.map((_, place) => end - tokens.length + place);
    });
    const logits = decoder.logits(
      x,
      decoder.timeline(batch.ids).extend(lengths),
      Int32Array.from(asked),
      pass,
    );
    return sparseCrossEntropy(logits, Int32Array.from(targets.flat()));
  }

  private measure(runner: BatchRunner, graphs: Int32Array): Scores {
    let sum = 0;
    runner.visit(graphs, (batch) => {
      sum += this.loss(batch, new Pass(batch.graph)).dataSync()[0];
    });
    return { loss: this.context.cluster.sum(sum) / this.countTokens(graphs) };
  }

  /** @returns `texts` by graph, from all workers */
  private write(): { result: ShardResult; texts: Map<number, string> } {
    const { context, collection, options, split } = this;
    const { decoder, tokeniser } = this.model;
    const runner = new BatchRunner(context, collection, WRITTEN_AT_ONCE);
    const graphs = inOrder(collection.graphs);
    const wanted = {
      all: () => true,
      test: (role: number) => role === Role.test,
      unseen: (role: number) => role !== Role.train,
    }[options.write];

    const own: [number, string][] = [];
    const keep = (batch: GraphBatch): void => {
      const { x, lengths } = this.prompts.of(batch);
      const written = generate(decoder, x, lengths, new Pass(batch.graph), {
        ...options,
        ends: tokeniser.ends,
      });
      for (const [i, tokens] of written.entries())
        own.push([batch.ids[i], tokeniser.decode(tokens).trim()]);
    };
    runner.visit(
      graphs.filter((graph) => wanted(split.roles[graph])),
      keep,
      'writing',
    );

    const everyones = context.cluster.allGather(Int32Array.from(Buffer.from(JSON.stringify(own))));
    const texts = new Map<number, string>(
      everyones.flatMap((bytes) => JSON.parse(Buffer.from(Uint8Array.from(bytes)).toString())),
    );

    // A text travels as a class, of which there is one for each graph.
    const names = Array.from(graphs, (graph) => texts.get(graph) ?? '');
    const rows = runner.ownOf(graphs).sort();
    const values = rows.map((graph) => (texts.has(graph) ? graph : UNLABELLED));
    return { result: { rows, prediction: { kind: 'classes', names, values } }, texts };
  }

  private scores(texts: ReadonlyMap<number, string>): Scores {
    const each = SETS.map((set) => {
      const pairs = [...this.withSentences(Role[set])]
        .filter((graph) => texts.has(graph))
        .map((graph): TextPair => [texts.get(graph) ?? '', this.sentenceOf(graph) ?? '']);
      const exact = pairs.filter(([written, wanted]) => written === wanted).length / pairs.length;
      return pairs.length > 0
        ? prefixed(set, { bleu: bleu(pairs), chrf: chrf(pairs), exact, graphs: pairs.length })
        : {};
    });
    return Object.assign({}, ...each);
  }
}
