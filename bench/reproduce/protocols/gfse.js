// The paper pretrains 8 layers of 128 on eight large datasets. This is 3 of 64 on 900 small graphs.
import { collectionOf } from '../../../test/support/collections.js';
import { startFrom } from '../../../test/support/models.js';
import { graphsOf } from '../collections.js';
import { runInProcess, seeds } from '../run.js';

const EACH = 300;

async function pretrainAndUse({ seed }) {
  const graphs = [];
  // ZINC's first graphs are among its training set.
  for (const target of ['ZINC', 'PROTEINS', 'IMDB-BINARY']) {
    const small = (await graphsOf(target)).filter(({ nodes }) => nodes <= 50);
    graphs.push(...small.slice(0, EACH).map((graph) => ({ ...graph, target })));
  }

  const encoder = await runInProcess('gfse', {
    data: collectionOf(graphs),
    seed,
    options: { epochs: 12, batchSize: 16, anneal: true },
  });
  const job = { data: 'ZINC', seed, preset: 'molecules', options: { encoding: 'gfse' } };
  const { metrics } = await runInProcess('gin', { ...job, model: startFrom(encoder) });
  return { ...encoder.metrics, testMae: metrics.testMae };
}

export default [
  ['three TU sets', 'community accuracy', 'testCommunityAccuracy', '0.932'],
  ['three TU sets', 'chance given to the right dataset', 'testContrastAccuracy', '0.862'],
  ['three TU sets', 'squared error of distances', 'testDistanceLoss', '0.114'],
  ['three TU sets', 'then ZINC MAE of gin, 10 epochs', 'testMae', '0.169'],
].map(([data, setting, metric, paper]) => ({
  data,
  setting,
  metric,
  paper,
  scale: 1,
  digits: 3,
  sharedAs: 'pretraining',
  runs: seeds(5),
  measure: pretrainAndUse,
}));
