/** GDT's tokens: the nodes, or the nodes and edges, and in a collection one more for each graph. */
import type { GraphBatch } from '../../engine/collections/batch.js';
import { localContext } from '../../engine/collections/inputs.js';
import type { Members } from '../../engine/collections/members.js';
import { join } from '../../engine/collectives.js';
import type { Place } from '../../engine/encodings/of-scene.js';
import { ShardGraph } from '../../engine/shard-graph.js';
import type { Scene } from '../../engine/training/scene.js';
import { buildGraph } from '../../graph/build.js';
import { arcBetween, edgeArcs } from '../../graph/collections/collection.js';
import type { Graph } from '../../graph/graph.js';
import { inOrder } from '../../graph/growing-array.js';

/** The nodes and then the edges. Two tokens are adjacent where they share an end. */
export function tokenGraph(graph: Graph): Graph {
  const { arcs, sources: firsts } = edgeArcs(graph);
  const touching = Array.from({ length: graph.nodes }, (_, node) => [node]);
  for (const [edge, arc] of arcs.entries()) {
    for (const end of new Set([firsts[edge], graph.targets[arc]]))
      touching[end].push(graph.nodes + edge);
  }

  const links = touching.flatMap((tokens) =>
    tokens.flatMap((a, i) => tokens.slice(0, i).map((b) => [a, b])),
  );
  const [sources, targets] = [0, 1].map((end) => Int32Array.from(links, (link) => link[end]));
  return buildGraph({ nodes: graph.nodes + arcs.length, sources, targets }, { directed: false });
}

export interface EdgeTokens {
  /** The scene, with tokens for nodes. */
  readonly place: Place & { readonly members: Members };
  /** The token of each of the scene's nodes, and of each of its arcs. */
  readonly ofNodes: Int32Array;
  readonly ofArcs: Int32Array;
  /** [tokens]: the row of each among the scene's nodes and then its arcs. */
  readonly sources: Int32Array;
}

export function edgeTokens(scene: Scene, given: GraphBatch): EdgeTokens {
  const batch = given.transformed('tokens', tokenGraph);
  const { union, graphOfRow, starts } = given;
  const ofNodes = graphOfRow.map((i, row) => batch.starts[i] + row - starts[i]);

  const sources = new Int32Array(batch.graph.rows);
  for (const [row, token] of ofNodes.entries()) sources[token] = row;

  const ofArcs = new Int32Array(union.targets.length);
  const next = given.ids.map((_, i) => batch.starts[i] + given.graphs[i].nodes);
  const { arcs, sources: firsts } = edgeArcs(union);
  for (const [edge, arc] of arcs.entries()) {
    const token = next[graphOfRow[firsts[edge]]]++;
    ofArcs[arc] = ofArcs[arcBetween(union, union.targets[arc], firsts[edge])] = token;
    sources[token] = union.nodes + arc;
  }

  const { graph } = batch;
  const place = {
    context: localContext(scene.context, graph),
    graph,
    batch,
    members: batch,
    notes: scene.notes,
  };
  return { place, ofNodes, ofArcs, sources };
}

/** The ways in which a pair can involve a graph's own token: to it, from it, and it alone. */
export const CLASS_LINKS = 3;

/**
 * Adds a token for each graph after all the others, linked to its graph's tokens and to itself.
 *
 * @returns `sources`, for each new pair the old one, or else the old count plus its kind of link
 */
export function withClassTokens(
  { graphOfRow, starts, ids }: GraphBatch,
  pairs: ShardGraph,
): { graph: ShardGraph; sources: Int32Array } {
  const { rows, arcs, columns, offsets: before } = pairs.pattern;
  const tokens = rows + ids.length;
  const offsets = new Int32Array(tokens + 1);
  const [slots, sources] = [0, 1].map(() => new Int32Array(arcs + rows + tokens));

  let filled = 0;
  const add = (slot: number, source: number): void => {
    slots[filled] = slot;
    sources[filled++] = source;
  };
  for (let row = 0; row < rows; row++) {
    for (let pair = before[row]; pair < before[row + 1]; pair++) add(columns[pair], pair);
    add(rows + graphOfRow[row], arcs);
    offsets[row + 1] = filled;
  }
  for (let i = 0; i < ids.length; i++) {
    for (let row = starts[i]; row < starts[i + 1]; row++) add(row, arcs + 1);
    add(rows + i, arcs + 2);
    offsets[rows + i + 1] = filled;
  }

  const numbering = {
    part: 0,
    starts: Int32Array.of(0, tokens),
    globalIds: inOrder(tokens),
    drawIds: join([pairs.drawIds, ids]),
  };
  return {
    graph: ShardGraph.connect(pairs.cluster, { ...numbering, offsets, slots, symmetric: true }),
    sources,
  };
}
