import { z } from 'zod';
import { summariseClusters } from '../../engine/algorithms/cluster-summary.js';
import { LabelVotes } from '../../engine/algorithms/label-votes.js';
import { deriveKey } from '../../graph/random.js';
import { matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';
import { count } from '../option-types.js';

/** Neighbours that move at once can swap labels for ever; with more turns, few do. */
const TURNS = 8;

/**
 * Community detection (Raghavan et al. 2007): each node takes its neighbours' heaviest label until
 * none would change.
 *
 * The paper visits nodes one by one in random order. Here each round deals them into random turns,
 * and the nodes of a turn move together, which gives the same result on any number of workers.
 */
export const labelPropagation = defineMethod({
  name: 'label-propagation',
  family: 'analytics',
  summary: 'Find communities by letting each node adopt the commonest label around it',
  inputs: { features: 'unused', labels: 'unused' },
  outputs: ['cluster'],
  options: z.object({ iterations: count(50, 'The most rounds to run') }),

  direction: () => 'undirected',
  traffic: ({ iterations }) => 32 * Math.min(iterations, 20),
  memory: (_, shape) => matrixBytes(shape, 24),

  run(context, { iterations }) {
    const { graph } = context;
    const votes = new LabelVotes(graph);
    const labels = graph.columnIds.slice();
    const next = graph.globalIds.slice();

    const takeTurn = (key: number, turn: number): number => {
      let moved = 0;
      for (let row = 0; row < graph.rows; row++) {
        const draw = deriveKey(key, graph.globalIds[row]);
        if ((draw >>> 0) % TURNS !== turn) continue;

        next[row] = votes.winner(row, labels, draw);
        if (next[row] !== labels[row]) moved++;
      }
      labels.set(next);
      graph.halo.refresh(labels);
      return moved;
    };

    let done = 0;
    let converged = false;
    while (done < iterations && !converged) {
      const key = deriveKey(context.key('turns'), done++);
      let moved = 0;
      for (let turn = 0; turn < TURNS; turn++) moved += takeTurn(key, turn);

      moved = graph.cluster.sum(moved);
      converged = moved === 0;
      context.progress({ phase: 'iterations', done, total: iterations, metrics: { moved } });
    }

    return {
      cluster: next,
      metrics: { iterations: done, converged, ...summariseClusters(graph, next) },
      notes: converged ? [] : [`Labels were still moving after ${done} rounds. Raise iterations.`],
    };
  },
});
