/** How like the original a sample is, beside two graphs that took no learning. */

import { join } from '../../engine/collectives.js';
import type { Json } from '../../engine/task.js';
import { inOrder } from '../../graph/growing-array.js';
import {
  compareProfiles,
  describeProfile,
  edgeOverlap,
  profileOf,
} from '../../graph/measures/statistics.js';
import { pick } from '../../graph/pick.js';
import { deriveKey } from '../../graph/random.js';
import { toppedUp } from './diffusion.js';
import { type Draft, draftOf, NO_PAIRS, pickPairs } from './draft.js';

/** The configuration model: the original's ends, paired at random, without loops or repeats. */
function rewired(draft: Draft, key: number): Draft {
  const shuffled = (ends: Int32Array): Int32Array =>
    pick(
      ends,
      inOrder(ends.length).sort((a, b) => deriveKey(key, a) - deriveKey(key, b)),
    );
  const { size, directed, edges } = draft;
  const ends = directed
    ? join([edges.sources, shuffled(edges.targets)])
    : shuffled(join([edges.sources, edges.targets]));

  const pairs = { sources: ends.subarray(0, size), targets: ends.subarray(size) };
  const { graph } = draft.with(
    pickPairs(
      pairs,
      inOrder(size).filter((edge) => ends[edge] !== ends[size + edge]),
    ),
  );
  return draftOf(graph);
}

export function likeness(sample: Draft, original: Draft, key: number): Record<string, Json> {
  const reference = profileOf(original.graph);
  const describe = ({ graph, nodes, size }: Draft): Record<string, number> => {
    const profile = profileOf(graph);
    return {
      nodes,
      edges: size,
      ...compareProfiles(profile, reference),
      edgeOverlap: edgeOverlap(graph, original.graph),
      ...describeProfile(profile),
    };
  };

  return {
    ...describe(sample),
    original: { nodes: original.nodes, edges: original.size, ...describeProfile(reference) },
    randomGraph: describe(toppedUp(original.with(NO_PAIRS), original.size, key)),
    configurationModel: describe(rewired(original, key)),
  };
}
