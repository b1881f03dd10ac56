/** The settings of the FGL paper's Table 8, with ours for what it leaves open. */

const PAPER = { transform: 'full', similarity: 'inner', optimiser: 'adamw', patience: 0 } as const;
const HOMOPHILOUS = { ...PAPER, pseudoLabels: 'graph' } as const;
const HETEROPHILOUS = { ...PAPER, pseudoLabels: 'features' } as const;

/** One row of the table, in its order. */
function row(...values: number[]) {
  const [learningRate, epochs, dimensions, trees, dropout, weightDecay] = values;
  const [forestShare, smoothingShare, attentionShare, hops, neighbours] = values.slice(6);
  return {
    ...{ learningRate, epochs, dimensions, trees, dropout, weightDecay },
    ...{ forestShare, smoothingShare, attentionShare, hops, neighbours },
  };
}

export const FGL_PRESETS = {
  cora: { ...HOMOPHILOUS, ...row(0.01, 50, 256, 12, 0.9, 0.85, 0.7, 1, 0, 2, 12) },
  citeseer: { ...HOMOPHILOUS, ...row(0.005, 100, 128, 12, 0.9, 0.75, 0.7, 1, 0, 2, 10) },
  pubmed: { ...HOMOPHILOUS, ...row(0.001, 100, 128, 6, 0.6, 1e-4, 0.7, 1, 0, 2, 15) },
  actor: { ...HETEROPHILOUS, ...row(0.01, 90, 128, 5, 0.9, 0, 0.9, 0, 0, 1, 15) },
  cornell: { ...HETEROPHILOUS, ...row(0.01, 60, 256, 15, 0.7, 1e-3, 0.3, 0, 0, 2, 10) },
  texas: { ...HETEROPHILOUS, ...row(0.005, 100, 256, 5, 0.5, 1e-5, 0.6, 0.4, 0, 2, 5) },
  wisconsin: { ...HETEROPHILOUS, ...row(0.01, 100, 128, 5, 0.6, 0, 0.1, 0.2, 0.8, 1, 8) },
  arxiv: { ...HOMOPHILOUS, ...row(5e-4, 10, 256, 4, 0.8, 0, 0.5, 0.4, 0.6, 2, 8) },
  flickr: { ...HETEROPHILOUS, ...row(0.01, 30, 128, 5, 0.3, 1e-5, 0.6, 1, 0, 2, 6) },
};
