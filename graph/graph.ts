/**
 * Topology in compressed sparse rows, over the dense node numbers 0 to `nodes` − 1.
 *
 * The arcs that leave node v are `targets[offsets[v]]` up to `targets[offsets[v + 1] − 1]`, in
 * ascending order with no repeats. An undirected graph stores an edge as two arcs and a self-loop
 * as one.
 */
export interface Graph {
  readonly nodes: number;
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** One finite, non-negative weight per arc. Absent when every arc weighs 1. */
  readonly weights?: Float32Array;
  readonly directed: boolean;
}
