/** Gathers the files that describe nodes, and turns them into features, labels and a split. */
import { resolve } from 'node:path';
import { badInput, HalographError, quote } from '../errors.js';
import { counted, type ReadContext } from '../input/context.js';
import type { FeatureFile, FeatureMatrix, Labels } from '../node-data.js';
import type { NodeIds } from '../node-ids.js';
import { findFile, findSplit } from '../readers/folder.js';
import type { FoundGraph } from '../readers/locate.js';
import { MISSING, type NodeRows, type NodeTable, type TextColumn } from '../tables/node-table.js';
import { toFeatures } from './features.js';
import { chosenLabelColumn, findLabelColumn, requireLabelColumn, toLabels } from './labels.js';
import { checkRowCount, noteAbsent, rowsByNode } from './matching.js';
import { type FeatureSource, readFeatureSource, readNodeTable } from './sources.js';
import { findSplitColumns, toSplit } from './split.js';

export interface Wanted {
  readonly wantFeatures: boolean;
  /** Labels and the split. */
  readonly wantLabels: boolean;
  /** Unwanted labels that are read anyway, for their ids, are kept too if they are sound. */
  readonly keepLabels?: boolean;
  /** Whether the graph's file may be a table of points instead. */
  readonly mayBePoints?: boolean;
}

export interface NodeData {
  readonly features?: FeatureMatrix | FeatureFile;
  readonly labels?: Labels;
  /** Those of the tasks after the first. */
  readonly furtherLabels?: readonly Labels[];
  /** A `Role` for each node. */
  readonly split?: Uint8Array;
}

/**
 * The set of nodes must not depend on what a job wants, so a file that could add nodes is read for
 * its ids even when its values are not needed.
 */
export class NodeInputs {
  private attributes?: NodeTable;
  private features?: FeatureSource;
  private labels?: NodeTable;
  private rowIds?: NodeTable;

  constructor(
    private readonly graph: FoundGraph,
    private readonly wanted: Wanted,
    private readonly context: ReadContext,
  ) {}

  /** Reads the files, and returns all that list nodes. Their keys are still id codes. */
  async read(): Promise<NodeRows[]> {
    const { graph, wanted, context } = this;
    const { options } = context;

    const tablePath = options.nodeTable ?? graph.nodeTable;
    this.attributes = tablePath
      ? await readNodeTable(tablePath, 'attributes', context)
      : graph.attributes;

    const featuresPath = await this.pathOf(options.features, 'features');
    this.features = featuresPath
      ? await readFeatureSource(featuresPath, wanted.wantFeatures, context)
      : graph.features;

    const nodesAreKnown =
      graph.numbered || (this.features && !this.features.keys && !options.rowIds);
    const skipLabels = !wanted.wantLabels && options.labels === undefined && nodesAreKnown;
    const labelsPath = skipLabels ? undefined : await this.pathOf(options.labels, 'labels');
    this.labels = labelsPath ? await readNodeTable(labelsPath, 'labels', context) : graph.labels;

    if (options.rowIds !== undefined) {
      this.rowIds = await readNodeTable(options.rowIds, 'ids', context);
      for (const source of [this.features, this.labels]) this.giveIds(source);
    }

    const sources = new Set([graph.attributes, this.attributes, this.features, this.labels]);
    return [...sources].filter((source) => source !== undefined);
  }

  /** Call once the keys of what `read` returned are node numbers. */
  async finish(ids: NodeIds): Promise<NodeData> {
    const { wantFeatures, wantLabels } = this.wanted;
    for (const source of [this.features, this.labels]) if (source) checkRowCount(source, ids);

    return {
      features: wantFeatures ? this.makeFeatures(ids) : undefined,
      labels: wantLabels ? this.makeLabels(ids) : this.labelsAtHand(ids),
      furtherLabels: wantLabels ? this.makeFurtherLabels(ids) : undefined,
      split: wantLabels ? await this.readSplit(ids) : undefined,
    };
  }

  /** A path that names the graph file itself asks for the attributes in it. */
  private async pathOf(given: string | undefined, stem: string): Promise<string | undefined> {
    if (given === undefined) return this.graph.folder && findFile(this.graph.folder, stem);

    const { attributes, features, labels } = this.graph;
    const isGraph = resolve(given) === resolve(this.context.options.graph);
    return isGraph && (attributes || features || labels) ? undefined : given;
  }

  private giveIds(source: NodeRows | undefined): void {
    const { rowIds } = this;
    if (!rowIds || !source || source.keys) return;

    if (source.rows !== rowIds.rows) {
      throw badInput(
        `${source.file} has ${counted(source.rows, 'row')}, but ${rowIds.file} lists ` +
          `${counted(rowIds.rows, 'id')}. List one id for each row, in the same order.`,
      );
    }
    source.keys = rowIds.keys?.slice();
  }

  private labelSource() {
    const { labels, attributes } = this;
    const { options } = this.context;
    if (labels) return { table: labels, column: requireLabelColumn(labels, options) };

    const column = attributes && findLabelColumn(attributes, options);
    if (attributes && column) return { table: attributes, column };
    if (options.labelColumn === undefined) return undefined;
    throw badInput('--label-column needs a table to take the column from. Give it as --labels.');
  }

  private taskColumns(): TextColumn[] {
    const table = this.labelSource()?.table;
    return (this.context.options.taskColumns ?? []).map((choice) => {
      if (table) return chosenLabelColumn(table, choice, '--task-columns');
      throw badInput('--task-columns adds to the labels. Name the first task with --label-column.');
    });
  }

  private makeFurtherLabels(ids: NodeIds): Labels[] | undefined {
    const [table, columns] = [this.labelSource()?.table, this.taskColumns()];
    if (!table || columns.length === 0) return undefined;

    const rowOf = rowsByNode(table, ids);
    return columns.map((column) => toLabels(table, column, rowOf, this.context));
  }

  private makeFeatures(ids: NodeIds): NodeData['features'] {
    const { options } = this.context;
    const source = this.features ?? this.attributes;
    if (!source || !('columns' in source)) {
      if (options.featureColumns) {
        throw badInput('--feature-columns needs a table with columns. Give it as --features.');
      }
      return source && toFeatures(source, ids, this.context);
    }

    const labels = this.labelSource();
    const sameFile = labels && resolve(labels.table.file) === resolve(source.file);
    const labelNames = sameFile
      ? [labels.column, ...this.taskColumns()].map(({ name }) => name)
      : [];
    const optional = source === this.attributes && !options.featureColumns;

    const features = toFeatures(source, ids, this.context, { labelNames, optional });
    if (features || optional) return features;
    throw badInput(`${source.file} has no column of features. Name some with --feature-columns.`);
  }

  private makeLabels(ids: NodeIds): Labels | undefined {
    const source = this.labelSource();
    if (!source) return undefined;

    const { table, column } = source;
    const { notes, options } = this.context;
    if (table.names.length > 2 && options.labelColumn === undefined) {
      notes.push(`${table.file}: the labels are ${quote(column.name)} (see --label-column).`);
    }

    const rowOf = rowsByNode(table, ids);
    noteAbsent(table, rowOf, ids, 'they are unlabelled', notes);
    return toLabels(table, column, rowOf, this.context);
  }

  private labelsAtHand(ids: NodeIds): Labels | undefined {
    try {
      return this.wanted.keepLabels ? this.makeLabels(ids) : undefined;
    } catch (error) {
      if (error instanceof HalographError && error.code === 'bad-input') return undefined;
      throw error;
    }
  }

  private async readSplit(ids: NodeIds): Promise<Uint8Array | undefined> {
    const { graph, attributes, context } = this;
    if (graph.collection) return undefined;

    const path = graph.split ? undefined : await findSplit(graph.folder, context);
    if (path === undefined) {
      const table = graph.split ?? (attributes && findSplitColumns(attributes)[0] && attributes);
      return table && toSplit(table, rowsByNode(table, ids));
    }

    // A split only gives roles to nodes. An id that nothing else has is reported, not added.
    const table = await readNodeTable(path, 'split', context);
    this.giveIds(table);
    const codes = table.keys;
    table.keys = codes?.map((code) => ids.find(context.ids.text(code)));

    const unknown = codes?.filter((_, row) => table.keys?.[row] === MISSING) ?? [];
    if (unknown.length > 0) {
      const example = quote(context.ids.text(unknown[0]));
      const problem = `${path} has ${counted(unknown.length, 'id')} (such as ${example})`;
      if (unknown.length === table.rows) {
        throw badInput(`${problem}, and none is a node. Check that it is this graph's split.`);
      }
      context.notes.push(`${problem} that no other file has; they are left out.`);
    }
    return toSplit(table, rowsByNode(table, ids));
  }
}
