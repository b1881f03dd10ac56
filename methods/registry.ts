/**
 * Finds methods by name. Each is loaded when it is first wanted, because loading them all would
 * take a fifth of a second in each of a job's processes.
 */
import { badInput, quote } from '../graph/errors.js';
import type { Method } from './method.js';
import { suggest } from './suggest.js';

/** One a line, by family. */
const LOADERS = {
  propagate: async () => (await import('./propagation/propagate.js')).propagate,
  fastrp: async () => (await import('./propagation/fastrp.js')).fastrp,
  pagerank: async () => (await import('./analytics/pagerank.js')).pagerank,
  components: async () => (await import('./analytics/components.js')).components,
  'label-propagation': async () =>
    (await import('./analytics/label-propagation.js')).labelPropagation,
  gcn: async () => (await import('./message-passing/gcn.js')).gcn,
  sage: async () => (await import('./message-passing/sage.js')).sage,
  appnp: async () => (await import('./message-passing/appnp.js')).appnp,
  gin: async () => (await import('./message-passing/gin.js')).gin,
  'ordered-gnn': async () => (await import('./message-passing/ordered-gnn.js')).orderedGnn,
  digcn: async () => (await import('./directed/digcn.js')).digcn,
  dune: async () => (await import('./directed/dune.js')).dune,
  drgnn: async () => (await import('./long-range/drgnn.js')).drgnn,
  graphminnet: async () => (await import('./long-range/graphminnet.js')).graphminnet,
  glinkx: async () => (await import('./positional/glinkx.js')).glinkx,
  gat: async () => (await import('./attention/gat.js')).gat,
  stagnn: async () => (await import('./attention/stagnn.js')).stagnn,
  neutag: async () => (await import('./attention/neutag.js')).neutag,
  hopformer: async () => (await import('./attention/hopformer.js')).hopformer,
  lrgr: async () => (await import('./attention/lrgr.js')).lrgr,
  maskgt: async () => (await import('./attention/maskgt.js')).maskgt,
  gqt: async () => (await import('./tokenised/gqt.js')).gqt,
  grit: async () => (await import('./graph-transformers/grit.js')).grit,
  gdt: async () => (await import('./graph-transformers/gdt.js')).gdt,
  lspe: async () => (await import('./positional/lspe.js')).lspe,
  'spanning-forest': async () => (await import('./forest/spanning-forest.js')).spanningForest,
  fgl: async () => (await import('./forest/fgl.js')).fgl,
  'laplacian-pe': async () => (await import('./encodings/laplacian-pe.js')).laplacianPe,
  'magnetic-pe': async () => (await import('./encodings/magnetic-pe.js')).magneticPe,
  'random-walk-pe': async () => (await import('./encodings/random-walk.js')).randomWalkPe,
  'green-martin': async () => (await import('./encodings/random-walk.js')).greenMartin,
  pearl: async () => (await import('./encodings/trained-pearl.js')).trainedPearl,
  node2vec: async () => (await import('./encodings/node2vec.js')).node2vec,
  gfse: async () => (await import('./pretrained/gfse.js')).gfse,
  gsc: async () => (await import('./clustering/gsc.js')).gsc,
  'p-rwdkc': async () => (await import('./clustering/p-rwdkc.js')).pRwdkc,
  dgdgl: async () => (await import('./generative/dgdgl.js')).dgdgl,
  saft: async () => (await import('./text/saft.js')).saft,
};

export type BuiltInMethod = Awaited<ReturnType<(typeof LOADERS)[keyof typeof LOADERS]>>;

export const BUILT_IN_NAMES = Object.keys(LOADERS);

const loaded = new Map<string, Method>();

/** Those that this process's operator had it load. */
export const customMethods: Method[] = [];

/** No built-in name has a dot, so no later release can take a user's. */
export const isCustomName = (name: string): boolean => name.includes('.');

/** Lets `findMethod` find a built-in method. For any other name it does nothing. */
export async function prepareMethod(name: string): Promise<void> {
  if (!Object.hasOwn(LOADERS, name) || loaded.has(name)) return;
  loaded.set(name, (await LOADERS[name as keyof typeof LOADERS]()) as Method);
}

export async function loadMethod(name: string): Promise<Method> {
  await prepareMethod(name);
  return findMethod(name);
}

/** A custom method, or a built-in one that has been prepared. */
export function findMethod(name: string): Method {
  const method = loaded.get(name) ?? customMethods.find((each) => each.name === name);
  if (method) return method;
  if (Object.hasOwn(LOADERS, name)) throw new Error(`The method ${name} has not been prepared.`);

  if (isCustomName(name)) {
    throw badInput(
      `The method ${quote(name)} has not been loaded. Name its file in --method-files; on a ` +
        'standing cluster, for the coordinator and for every worker.',
    );
  }
  const names = [...BUILT_IN_NAMES, ...customMethods.map((each) => each.name)];
  throw badInput(
    `Unknown method ${quote(name)}.${suggest(name, names)} "halograph methods" lists them all.`,
  );
}
