/** The settings of Song et al. 2023, Tables 7 and 9. */

const SHARED = { dimensions: 256, epochs: 2000, patience: 200, features: 'sum' } as const;
const DIRECTED = { ...SHARED, direction: 'in' } as const;
/** These two are run on one-hot node ids and reversed edges. */
const WIKIPEDIA = { ...SHARED, direction: 'out', features: 'identity' } as const;

function tuned(dropout: number, layerDropout: number, weightDecay: number, gateDecay: number) {
  return { dropout, layerDropout, weightDecay, gateDecay };
}

export const ORDERED_GNN_PRESETS = {
  cora: { ...SHARED, ...tuned(0.1, 0.2, 5e-6, 5e-6) },
  citeseer: { ...SHARED, ...tuned(0.4, 0, 5e-8, 5e-4), learningRate: 0.001, inputLayers: 2 },
  pubmed: { ...SHARED, ...tuned(0.4, 0, 5e-6, 0.05), inputLayers: 3, tied: true },
  actor: { ...DIRECTED, ...tuned(0, 0, 0.05, 5e-4), learningRate: 0.01, inputLayers: 2 },
  texas: { ...DIRECTED, ...tuned(0.3, 0.1, 0.05, 5e-6), tied: true },
  wisconsin: { ...DIRECTED, ...tuned(0, 0.2, 0.05, 5e-6) },
  cornell: { ...DIRECTED, ...tuned(0.1, 0.1, 0.05, 5e-4) },
  chameleon: { ...WIKIPEDIA, ...tuned(0.1, 0.1, 5e-4, 5e-4) },
  squirrel: { ...WIKIPEDIA, ...tuned(0.3, 0.1, 5e-4, 5e-4) },
};
