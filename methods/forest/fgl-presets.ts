/**
 * The FGL paper's Table 8. What it leaves open, and each override of it, was chosen on validation
 * data; docs/methods/forest.md lists them.
 */

const SHARED = { similarity: 'inner', optimiser: 'adamw', patience: 0 } as const;
const HOMOPHILOUS = { ...SHARED, pseudoLabels: 'graph', labelHops: 10, labelDropout: 0.5 } as const;
const HETEROPHILOUS = { ...SHARED, pseudoLabels: 'features', features: 'raw' } as const;

/** The table's dropout rate, moved from the fused layer to the features. */
const CITATIONS = { dropout: 0, inputDropout: 0.9 } as const;
const WEB_PAGES = { similarity: 'euclidean', labelDropout: 0.5, inputDropout: 0.5 } as const;

/** One row of the table, in its order. */
function row(...values: number[]) {
  const [learningRate, epochs, dimensions, trees, dropout, weightDecay] = values;
  const [forestShare, smoothingShare, attentionShare, hops, neighbours] = values.slice(6);
  return {
    ...{ learningRate, epochs, dimensions, trees, dropout, weightDecay },
    ...{ forestShare, smoothingShare, attentionShare, hops, neighbours },
  };
}

const TABLE = {
  cora: row(0.01, 50, 256, 12, 0.9, 0.85, 0.7, 1, 0, 2, 12),
  citeseer: row(0.005, 100, 128, 12, 0.9, 0.75, 0.7, 1, 0, 2, 10),
  pubmed: row(0.001, 100, 128, 6, 0.6, 1e-4, 0.7, 1, 0, 2, 15),
  actor: row(0.01, 90, 128, 5, 0.9, 0, 0.9, 0, 0, 1, 15),
  cornell: row(0.01, 60, 256, 15, 0.7, 1e-3, 0.3, 0, 0, 2, 10),
  texas: row(0.005, 100, 256, 5, 0.5, 1e-5, 0.6, 0.4, 0, 2, 5),
  wisconsin: row(0.01, 100, 128, 5, 0.6, 0, 0.1, 0.2, 0.8, 1, 8),
  arxiv: row(5e-4, 10, 256, 4, 0.8, 0, 0.5, 0.4, 0.6, 2, 8),
  flickr: row(0.01, 30, 128, 5, 0.3, 1e-5, 0.6, 1, 0, 2, 6),
};

export const FGL_PRESETS = {
  cora: {
    ...HOMOPHILOUS,
    ...TABLE.cora,
    ...CITATIONS,
    ...({ similarity: 'euclidean', optimiser: 'adam', weightDecay: 0.002, epochs: 80 } as const),
  },
  citeseer: { ...HOMOPHILOUS, ...TABLE.citeseer, ...CITATIONS },
  pubmed: { ...HOMOPHILOUS, ...TABLE.pubmed },
  actor: { ...HETEROPHILOUS, ...TABLE.actor },
  cornell: { ...HETEROPHILOUS, ...TABLE.cornell, ...WEB_PAGES },
  texas: { ...HETEROPHILOUS, ...TABLE.texas, ...WEB_PAGES, localGraph: 'augmented' as const },
  wisconsin: { ...HETEROPHILOUS, ...TABLE.wisconsin, ...WEB_PAGES },
  arxiv: { ...HOMOPHILOUS, ...TABLE.arxiv },
  flickr: { ...HETEROPHILOUS, ...TABLE.flickr },
};
