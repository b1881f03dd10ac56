// The decoder against transformers, the text scores against sacrebleu, and the parser against
// penman.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { python } from '../../../bench/support/peers.js';
import { predict, run } from '../../../dist/client-sdk/index.js';
import { readDecoderFolder } from '../../../dist/client-sdk/model-folder.js';
import { bleu, chrf } from '../../../dist/engine/language/text-scores.js';
import { parsePenman } from '../../../dist/graph/penman/parse.js';
import { uniform } from '../../../dist/graph/random.js';
import { dataPath, needsData } from '../../support/data.js';
import { onWorkers } from '../../support/engine-cluster.js';
import { assertClose, range } from '../../support/matrices.js';
import { treeCorpus } from '../../support/penman.js';
import { scratchFolder } from '../../support/result-files.js';
import { graphOf } from '../../support/sample-graphs.js';

const PROMPTS = [
  'The little prince laughed, and drew a sheep in a box.',
  ' <P0> play-01 :ARG0',
  'naïve 王子',
];
const PIECES =
  'the The a prince , . 3.5 1,000 5-4 well-known (yes) &amp; "no" don\'t é 王 - !'.split(' ');

const sentence = (key, length) =>
  range(length).map((i) => PIECES[Math.floor(PIECES.length * uniform(key, i, 0))]);
const corpora = range(30).map((corpus) =>
  range(1 + (corpus % 6)).map((line) => {
    const words = sentence(100 * corpus + line, 1 + ((corpus + 3 * line) % 14));
    const kept = words.flatMap((word, i) =>
      uniform(corpus, line, i) < 0.8 ? word : sentence(i, corpus % 3),
    );
    return [kept.join(corpus % 4 === 0 ? '' : ' '), words.join(' ')];
  }),
);

const folder = scratchFolder();
const penman = needsData.skip
  ? undefined
  : dataPath('amr-little-prince', 'amr-bank-struct-v3.0.txt');
execFileSync(
  python('torch', 'transformers', 'sacrebleu', 'penman'),
  [join(import.meta.dirname, 'hugging_face.py'), folder],
  {
    input: JSON.stringify({ prompts: PROMPTS, corpora, penman }),
    env: { ...process.env, HF_HUB_OFFLINE: '1' },
    stdio: 'pipe',
  },
);
const expected = JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'));

function ours(
  { graph, task },
  { readPretrained, Decoder, frozenWeights, generate, Pass },
  prompts,
) {
  const { shape, tensors, tokeniser } = readPretrained(task.model);
  const decoder = new Decoder(shape, frozenWeights(tensors, shape));
  const tokens = prompts.map((prompt) => tokeniser.encode(prompt));
  const [lengths, all] = [tokens.map(({ length }) => length), Int32Array.from(tokens.flat())];

  const [x, pass] = [decoder.weights.embed(all), new Pass(graph)];
  const timeline = decoder.timeline(new Int32Array(prompts.length));
  return {
    tokens,
    texts: tokens.map((each) => tokeniser.decode(each)),
    logits: decoder
      .logits(
        x,
        timeline.extend(lengths),
        all.map((_, i) => i),
        pass,
      )
      .dataSync()
      .slice(),
    written: generate(decoder, x, lengths, pass, { ends: tokeniser.ends, mostTokens: 8 }),
  };
}

for (const [name, answers] of Object.entries(expected.models)) {
  test(`${name}: tokens, logits and cached greedy decoding are those of transformers`, async () => {
    const model = await readDecoderFolder(join(folder, name), 'saft');
    const { value } = await onWorkers(1, { graph: graphOf(1, []) }, ours, PROMPTS, { model });
    const all = (field) => answers.map((each) => each[field]);

    assert.deepEqual([value.tokens, value.texts], [all('tokens'), PROMPTS]);
    const errors = all('logits')
      .flat()
      .map((logit, i) => Math.abs(logit - value.logits[i]));
    assert.ok(Math.max(...errors) < 1e-4, `the largest error is ${Math.max(...errors)}`);
    assert.deepEqual(value.written, all('written'));
  });
}

test('adapters train on two workers, and predict only with their own decoder', async () => {
  const [graph, out] = [join(folder, 'trees.amr'), join(folder, 'out')];
  writeFileSync(graph, treeCorpus(20, 3));
  const [decoder, other] = ['qwen2', 'llama'].map((name) => join(folder, name));
  const options = { epochs: 2, rank: 4, mostTokens: 4, write: 'all' };
  await run('saft', graph, { decoder, options, out, workers: 2 });

  const again = join(folder, 'again');
  await predict(out, graph, { decoder, out: again });
  assert.deepEqual(...[again, out].map((each) => readFileSync(join(each, 'graphs.csv'), 'utf8')));
  await assert.rejects(predict(out, graph, { out: again }), /holds only adapters/);
  await assert.rejects(
    predict(out, graph, { out: again, decoder: other }),
    /trained on another decoder/,
  );
});

test('BLEU and chrF are those of sacrebleu', () => {
  assert.ok(expected.scores.filter(([score]) => score > 0 && score < 99).length > 10);
  assertClose(
    corpora.flatMap((pairs) => [bleu(pairs), chrf(pairs)]),
    expected.scores.flat(),
    1e-9,
  );
});

test("every graph of The Little Prince has penman's concepts and relations", needsData, () => {
  const texts = readFileSync(penman, 'utf8')
    .replace(/^#.*$/gm, '')
    .trim()
    .split(/\n\s*\n/);
  const sizes = texts.map((text) => {
    const concepts = [...parsePenman(text, 'corpus').values()];
    return [
      concepts.length,
      concepts.length + concepts.flatMap(({ relations }) => relations).length,
    ];
  });
  assert.equal(sizes.length, 1562);
  assert.deepEqual(sizes, expected.graphs);
});
