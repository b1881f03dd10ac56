/** The forms in which a program can hand over a graph that is in no file. */

export type NodeId = string | number | bigint;

export type Edge = readonly [source: NodeId, target: NodeId, weight?: number];

export type Edges = Iterable<Edge> | AsyncIterable<Edge>;

/** Row i describes `nodes[i]`, or without `nodes` the node whose id is i. */
export interface NodeArrays {
  /** It may hold nodes that no edge has. */
  readonly nodes?: ArrayLike<NodeId>;
  /** Row-major. */
  readonly features?: { readonly values: ArrayLike<number>; readonly width: number };
  /** Classes or numbers. `null` leaves a node unlabelled. */
  readonly labels?: ArrayLike<string | number | null | undefined>;
  readonly split?: ArrayLike<'train' | 'validation' | 'test' | null | undefined>;
}

export interface EdgeArrays {
  readonly sources: ArrayLike<NodeId>;
  readonly targets: ArrayLike<NodeId>;
  readonly weights?: ArrayLike<number>;
}

/** The little that is used of a graphology graph, so that the package is not a dependency. */
export interface GraphologyGraph {
  nodeEntries(): Iterable<{ readonly node: string; readonly attributes: object }>;
  edgeEntries(): Iterable<{
    readonly source: string;
    readonly target: string;
    readonly attributes: object;
    readonly undirected: boolean;
  }>;
}

export type GraphData =
  (EdgeArrays & NodeArrays) | ({ readonly edges: Edges } & NodeArrays) | Edges | GraphologyGraph;
