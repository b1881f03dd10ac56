// What every method that learns from a collection of graphs must do.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { catalogue } from '../../dist/methods/catalogue.js';
import { asLabels, collectionOf, markedPaths, relabelled } from '../support/collections.js';
import { runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, range, toRows } from '../support/matrices.js';
import { modelOf } from '../support/models.js';

const graphs = markedPaths();
const data = collectionOf(graphs);
const losses = ({ progress }) => progress.flatMap(({ metrics }) => metrics?.loss ?? []);

/** With `signs`, the result depends on those of the eigenvectors. */
const VARIANTS = {
  gin: [{ encoding: 'random-walk-pe' }, { encoding: 'laplacian-pe:dimensions=2', signs: true }],
  grit: [{ attentionDropout: 0.2 }, { attention: 'sparse', kernel: 'martin' }],
  gdt: [
    { positions: 'rrwp', tokens: 'edges' },
    { attention: 'sparse' },
    { positions: 'spe' },
    { positions: 'lpe', steps: 2, signs: true },
  ],
  lspe: [
    { positionLoss: 0.5 },
    { variant: 'pna' },
    { variant: 'san' },
    { variant: 'graphit', positions: 'eigenvectors', steps: 2, signs: true },
  ],
  pearl: [{ backboneLayers: 1, backboneWidth: 8 }],
  graphminnet: [{ local: 'gin' }],
  lrgr: [{ edgeStates: true, norm: 'batch' }],
  hopformer: [{ attentionDropout: 0.2, mask: true }],
  maskgt: [{ candidates: 'all' }],
  drgnn: [{ phantomSteps: 2 }],
  dune: [{ edgeFunction: 'linear', terms: 2 }],
};

test('every method with a level is tested here', () => {
  const names = catalogue.filter(({ options }) => 'level' in options.shape).map(({ name }) => name);
  assert.deepEqual(names.sort(), Object.keys(VARIANTS).sort());
});

for (const [name, variants] of Object.entries(VARIANTS)) {
  for (const { signs, ...variant } of variants) {
    const layers = name === 'drgnn' ? {} : { layers: 2 };
    const options = {
      ...layers,
      dimensions: 8,
      dropout: 0.2,
      epochs: 2,
      metric: 'loss',
      batchSize: 8,
      learningRate: 1e-4,
      ...variant,
    };

    test(`${name} with ${JSON.stringify(variant)} depends on neither workers, batches nor numbering`, async () => {
      const alone = await runMethod(name, data, { options });
      const shared = await runMethod(name, data, {
        options: { ...options, recompute: 'always' },
        workers: 3,
      });
      assertClose(losses(shared), losses(alone), 1e-3, 'losses');
      assertClose(shared.embeddings, alone.embeddings, 5e-3, 'embeddings');

      const others = graphs.map((graph, id) => (signs ? graph : relabelled(graph, id))).reverse();
      const job = { options: { ...options, batchSize: 5 }, model: modelOf(alone), workers: 2 };
      const { embeddings } = await runMethod(name, collectionOf(others), job);
      assertClose(toRows(embeddings, 8).reverse().flat(), alone.embeddings, 2e-4, 'rebatched');
    });
  }
}

const SMALL = {
  layers: 2,
  dimensions: 16,
  batchSize: 8,
  learningRate: 0.01,
  dropout: 0,
  patience: 0,
  metric: 'loss',
};

test('a worker with no graph of a batch still takes part in it', async () => {
  for (const name of ['gin', 'grit', 'gdt', 'lspe', 'pearl']) {
    const options = { ...SMALL, layers: 1, batchSize: 2, epochs: 1, learningRate: 1e-4 };
    const [alone, crowded] = [
      await runMethod(name, data, { options }),
      await runMethod(name, data, { options, workers: 3 }),
    ];
    assertClose(losses(crowded), losses(alone), 1e-3, name);
  }
});

test('training resumes to the same bits, publishes snapshots by graph, and is blind to test targets', async () => {
  const job = {
    options: { ...SMALL, epochs: 3, dropout: 0.2 },
    workers: 2,
    checkpoints: { intervalSeconds: 0 },
  };
  const whole = await runMethod('grit', data, { ...job, snapshotEpochs: 2 });
  const resumed = await runMethod('grit', data, {
    ...job,
    checkpoints: { intervalSeconds: 60, latest: whole.checkpoints[0] },
  });
  assert.deepEqual(
    [losses(resumed), resumed.embeddings],
    [losses(whole).slice(1), whole.embeddings],
  );
  assert.deepEqual(
    whole.snapshots.map(({ epoch, rows }) => [epoch, rows]),
    [[2, whole.rows]],
  );

  const scrambled = graphs.map((graph) =>
    graph.role === 3 ? { ...graph, target: 1 - graph.target } : graph,
  );
  assert.deepEqual(
    (await runMethod('grit', collectionOf(scrambled), job)).embeddings,
    whole.embeddings,
  );
});

test('learns graph, node and edge targets, the last two from edge features alone', async () => {
  const marked = graphs.map(({ features: _, ...graph }) => {
    const edgeTargets = graph.edgeFeatures.map(([value]) => Number(value % 1 > 0.5));
    const touched = graph.edges.filter((_edge, i) => edgeTargets[i]).flat();
    const nodeTargets = range(graph.nodes).map((node) => Number(touched.includes(node)));
    return { ...graph, edgeFeatures: edgeTargets.map((mark) => [mark]), edgeTargets, nodeTargets };
  });

  for (const [name, level, given] of [
    ['gin', 'graph', graphs],
    ['gin', 'node', marked],
    ['gdt', 'edge', marked],
    ['grit', 'edge', marked],
  ]) {
    const { metrics, prediction } = await runMethod(name, collectionOf(given), {
      options: { ...SMALL, level, epochs: 20 },
    });
    const counts = {
      graph: () => 1,
      node: ({ nodes }) => nodes,
      edge: ({ edges }) => edges.length,
    };
    assert.equal(
      prediction.length,
      given.reduce((total, graph) => total + counts[level](graph), 0),
    );
    assert.ok(metrics.testAccuracy >= 0.95, `${name} on ${level}s: ${metrics.testAccuracy}`);
  }
});

test('learns several targets at once, with gaps, and scores each', async () => {
  // So few graphs could be learnt by heart from their random features.
  const many = markedPaths(96).map(({ features: _, ...graph }) => ({
    ...graph,
    edgeFeatures: graph.edges.map(() => [graph.target]),
  }));
  const both = collectionOf(many);
  both.collection.targets.push(
    asLabels(many.map(({ nodes }, id) => (id % 7 === 0 ? Number.NaN : nodes + 0.5))),
  );
  const { metrics, further } = await runMethod('gin', both, {
    options: { ...SMALL, dimensions: 32, batchSize: 16, epochs: 30, anneal: true },
  });

  assert.equal(metrics.tasks[0].testAccuracy, 1);
  assert.ok(metrics.tasks[1].testMae < 0.6, `MAE ${metrics.tasks[1].testMae}`);
  assert.equal(further[0].prediction.kind, 'numbers');
});

test('a model finds its categories by name, whichever of them a dataset has', async () => {
  const withKinds = (kinds, given) => {
    const own = collectionOf(
      given.map((graph) => ({
        ...graph,
        features: range(graph.nodes).map((node) =>
          kinds.map((kind) => Number(kind === 'CN'[node % 2])),
        ),
      })),
    );
    return {
      ...own,
      collection: {
        ...own.collection,
        nodeColumns: kinds.map((category) => ({ name: 'atom', category })),
      },
    };
  };
  const options = { ...SMALL, epochs: 2 };
  const trained = await runMethod('gin', withKinds(['C', 'N', 'O'], graphs), { options });
  const job = { options, model: modelOf(trained) };

  const applied = await runMethod('gin', withKinds(['B', 'N', 'C'], graphs), job);
  assertClose(applied.embeddings, trained.embeddings);
  assert.match(applied.notes.join(), /does not know 1 of the node features, such as "atom=B"/);
  await assert.rejects(runMethod('gin', data, job), /reads the node feature "atom"/);
  await assert.rejects(runMethod('gin', learningTask(), job), /trained on a collection/);
});

test('one large graph gets the sparse mode, or a refusal that names it', async () => {
  const large = learningTask({ nodes: 1200 });
  const options = { epochs: 1, layers: 1, dimensions: 8, steps: 3 };
  for (const name of ['grit', 'gdt']) {
    assert.ok((await runMethod(name, large, { options })).metrics.testLoss > 0);
    await assert.rejects(
      runMethod(name, large, { options: { ...options, attention: 'dense' } }),
      /attention=sparse/,
    );
  }
  await assert.rejects(
    runMethod('lspe', large, { options: { ...options, variant: 'san' } }),
    /variant=gated/,
  );
  await assert.rejects(
    runMethod('gin', large, { options: { level: 'graph' } }),
    /needs a collection/,
  );
  await assert.rejects(runMethod('gin', data, { options: { level: 'edge' } }), /no edge targets/);
});
