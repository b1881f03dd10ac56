import { mirror } from './build.js';
import type { Dataset, Reading } from './dataset.js';
import type { Graph } from './graph.js';
import { type Labels, Role, UNLABELLED } from './node-data.js';

/** A degree counts distinct neighbours in either direction, other than the node itself. */
export interface DegreeDistribution {
  readonly min: number;
  readonly median: number;
  readonly mean: number;
  readonly max: number;
  /** Degrees 0, 1, 2 to 3, 4 to 7, ... up to the largest. */
  readonly histogram: readonly { from: number; to: number; nodes: number }[];
}

export interface LabelSummary {
  readonly kind: Labels['kind'];
  readonly classes?: number;
  readonly labelled: number;
}

export interface SplitSummary {
  readonly train: number;
  readonly validation: number;
  readonly test: number;
}

/** The share of the edges between two nodes with a class that join one class. */
export interface Homophily {
  readonly observed: number;
  /** What it would be if the same edge ends were paired at random. */
  readonly chance: number;
}

export interface Inspection extends Reading {
  readonly nodes: number;
  /** After repeats merge: arcs if directed, and otherwise pairs and self-loops. */
  readonly edges: number;
  /** Distinct undirected pairs, without self-loops. */
  readonly pairs: number;
  readonly selfLoops: number;
  /** Nodes without a neighbour other than themselves. */
  readonly isolated: number;
  /** Ignoring direction. */
  readonly components: number;
  readonly largestComponent: number;
  readonly directed: boolean;
  readonly weighted: boolean;
  /** Rows that repeat an edge or, in an undirected graph, list it the other way round. */
  readonly mergedRows: number;
  readonly degrees: DegreeDistribution;
  readonly features?: { readonly width: number; readonly sparse: boolean };
  /** The number of columns. */
  readonly edgeFeatures?: number;
  readonly labels?: LabelSummary;
  readonly homophily?: Homophily;
  readonly split?: SplitSummary;
  /** The number of weights of each node. */
  readonly nodeWeights?: number;
  readonly collection?: {
    readonly graphs: number;
    readonly targets: readonly LabelSummary[];
    readonly split?: SplitSummary;
  };
  readonly notes: readonly string[];
}

export function inspectDataset(dataset: Dataset): Inspection {
  const { graph, features, labels, split, collection, reading, notes } = dataset;
  const undirected = mirror(graph);
  const degrees = degreesOf(undirected);

  const ends = degrees.reduce((sum, degree) => sum + degree, 0);
  const selfLoops = undirected.targets.length - ends;
  const edges = graph.directed ? graph.targets.length : ends / 2 + selfLoops;
  const distribution = distributionOf(degrees, ends);

  return {
    nodes: graph.nodes,
    edges,
    pairs: ends / 2,
    selfLoops,
    isolated: distribution.histogram[0].nodes,
    ...componentsOf(undirected),
    directed: graph.directed,
    weighted: graph.weights !== undefined,
    ...reading,
    mergedRows: Math.max(0, reading.rows - edges),
    degrees: distribution,
    features: features && { width: features.width, sparse: features.kind === 'sparse' },
    edgeFeatures: dataset.edgeFeatures?.columns.length,
    labels: labels && describeLabels(labels),
    homophily: labels && homophilyOf(undirected, labels),
    split: split && describeSplit(split),
    nodeWeights: dataset.nodeWeights?.width,
    collection: collection && {
      graphs: collection.graphs,
      targets: collection.targets.map(describeLabels),
      split: collection.split && describeSplit(collection.split),
    },
    notes,
  };
}

function degreesOf({ nodes, offsets, targets }: Graph): Int32Array {
  const degrees = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      if (targets[arc] !== node) degrees[node]++;
    }
  }
  return degrees;
}

function homophilyOf({ nodes, offsets, targets }: Graph, labels: Labels): Homophily | undefined {
  if (labels.kind !== 'classes') return undefined;

  const classOf = labels.values;
  const ends = new Float64Array(labels.names.length);
  let alike = 0;
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1] && classOf[node] !== UNLABELLED; arc++) {
      const other = targets[arc];
      if (other === node || classOf[other] === UNLABELLED) continue;
      ends[classOf[node]]++;
      if (classOf[other] === classOf[node]) alike++;
    }
  }

  const total = ends.reduce((sum, count) => sum + count, 0);
  if (total === 0) return undefined;
  return {
    observed: alike / total,
    chance: ends.reduce((sum, count) => sum + (count / total) ** 2, 0),
  };
}

function distributionOf(degrees: Int32Array, total: number): DegreeDistribution {
  const sorted = degrees.toSorted();
  const count = sorted.length;
  const max = sorted[count - 1];

  const histogram = Array.from({ length: 33 - Math.clz32(max) }, (_, bits) => ({
    from: Math.floor(2 ** (bits - 1)),
    to: 2 ** bits - 1,
    nodes: 0,
  }));
  for (const degree of sorted) histogram[32 - Math.clz32(degree)].nodes++;

  const median = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  return { min: sorted[0], median, mean: total / count, max, histogram };
}

/** By breadth-first search. */
function componentsOf({ nodes, offsets, targets }: Graph) {
  const seen = new Uint8Array(nodes);
  const queue = new Int32Array(nodes);
  let components = 0;
  let largestComponent = 0;

  for (let root = 0; root < nodes; root++) {
    if (seen[root]) continue;
    seen[root] = 1;
    queue[0] = root;

    let size = 1;
    for (let next = 0; next < size; next++) {
      for (let arc = offsets[queue[next]]; arc < offsets[queue[next] + 1]; arc++) {
        if (seen[targets[arc]]) continue;
        seen[targets[arc]] = 1;
        queue[size++] = targets[arc];
      }
    }
    components++;
    largestComponent = Math.max(largestComponent, size);
  }
  return { components, largestComponent };
}

function describeLabels(labels: Labels): LabelSummary {
  const { kind } = labels;
  if (kind === 'numbers') return { kind, labelled: labels.values.filter(Number.isFinite).length };

  const labelled = labels.values.filter((label) => label !== UNLABELLED).length;
  return { kind, classes: labels.names.length, labelled };
}

function describeSplit(split: Uint8Array): SplitSummary {
  const count = (role: number) => split.filter((entry) => entry === role).length;
  return { train: count(Role.train), validation: count(Role.validation), test: count(Role.test) };
}
