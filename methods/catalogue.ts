import { badInput, quote } from '../graph/errors.js';
import { components } from './analytics/components.js';
import { labelPropagation } from './analytics/label-propagation.js';
import { pagerank } from './analytics/pagerank.js';
import { gat } from './attention/gat.js';
import { hopformer } from './attention/hopformer.js';
import { lrgr } from './attention/lrgr.js';
import { maskgt } from './attention/maskgt.js';
import { neutag } from './attention/neutag.js';
import { stagnn } from './attention/stagnn.js';
import { gsc } from './clustering/gsc.js';
import { pRwdkc } from './clustering/p-rwdkc.js';
import { digcn } from './directed/digcn.js';
import { dune } from './directed/dune.js';
import { encodings } from './encodings/option.js';
import { fgl } from './forest/fgl.js';
import { spanningForest } from './forest/spanning-forest.js';
import { drgnn } from './long-range/drgnn.js';
import { graphminnet } from './long-range/graphminnet.js';
import { appnp } from './message-passing/appnp.js';
import { gcn } from './message-passing/gcn.js';
import { orderedGnn } from './message-passing/ordered-gnn.js';
import { sage } from './message-passing/sage.js';
import type { Method } from './method.js';
import { glinkx } from './positional/glinkx.js';
import { fastrp } from './propagation/fastrp.js';
import { propagate } from './propagation/propagate.js';
import { suggest } from './suggest.js';
import { gqt } from './tokenised/gqt.js';

export const catalogue = [
  // One a line, by family.
  propagate,
  fastrp,
  pagerank,
  components,
  labelPropagation,
  gcn,
  sage,
  appnp,
  orderedGnn,
  digcn,
  dune,
  drgnn,
  graphminnet,
  glinkx,
  gat,
  stagnn,
  neutag,
  hopformer,
  lrgr,
  maskgt,
  gqt,
  spanningForest,
  fgl,
  ...encodings,
  gsc,
  pRwdkc,
] as const;

/** Those that this process's operator had it load. */
export const customMethods: Method[] = [];

/** No built-in name has a dot, so no later release can take a user's. */
export const isCustomName = (name: string): boolean => name.includes('.');

export const allMethods = (): Method[] => [...catalogue, ...customMethods];

export function findMethod(name: string): Method {
  const method = allMethods().find((each) => each.name === name);
  if (method) return method;

  if (isCustomName(name)) {
    throw badInput(
      `The method ${quote(name)} has not been loaded. Name its file in --method-files; on a ` +
        'standing cluster, for the coordinator and for every worker.',
    );
  }
  const names = allMethods().map((each) => each.name);
  throw badInput(
    `Unknown method ${quote(name)}.${suggest(name, names)} "halograph methods" lists them all.`,
  );
}
