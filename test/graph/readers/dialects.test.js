import assert from 'node:assert/strict';
import { test } from 'node:test';
import { arcsOf, assertNote, idsOf, loadFile, refuses } from '../files.js';

const load = (content, options) => loadFile('graph.txt', content, options);
const utf16 = (text) => Buffer.from(text, 'utf16le');

const CLEAN = 'source,target,weight\nZoë,Œil,1.5\nŒil,Ann,2\nAnn,Zoë,0.25\n';
const ARCS = ['Ann>Zoë:0.25', 'Zoë>Œil:1.5', 'Œil>Ann:2'];
const BODY = CLEAN.slice(CLEAN.indexOf('\n') + 1);
const eachRow = (change) =>
  CLEAN.trim()
    .split('\n')
    .map((row, i) => change(row, i))
    .join('\n');

const SAVED_AS = {
  'UTF-8 with a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 without a mark': utf16(CLEAN),
  'Windows-1252': Buffer.from(CLEAN.replaceAll('Œ', '\x8c'), 'latin1'),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  'bare CR': CLEAN.replaceAll('\n', '\r'),
  'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
  'semicolons and no header': BODY.replaceAll(',', ';').replaceAll('.', ','),
  'quoted decimal commas': CLEAN.replace(/(\d)\.(\d+)/g, '"$1,$2"'),
  'a sep line': `sep=|\n${CLEAN.replaceAll(',', '|')}`,
  tabs: CLEAN.replaceAll(',', '\t'),
  'runs of spaces': eachRow((row) => `  ${row.replaceAll(',', '    ')} `),
  'spaces after commas': CLEAN.replaceAll(',', ', '),
  'every cell quoted': CLEAN.replace(/[^,\n]+/g, '"$&"'),
  'no header': BODY,
  'a title': `Friends, as of March 2024\n\n${CLEAN}`,
  'a padded title': `Friends,,\n,,\n${CLEAN}`,
  'a title and no header': `Friends\n${BODY}`,
  'a header as a comment': `# source target weight\n${BODY}`,
  'a header after a hash': `#${CLEAN}`,
  'other names': `From,TO,Weight\n${BODY}`,
  'the names of Neo4j': `:START_ID(Person),:END_ID(Person),weight:float\n${BODY}`,
  'unfamiliar names': `person,friend,weight\n${BODY}`,
  'another order': eachRow((row) => row.split(',').reverse().join()),
  'a pandas index': eachRow((row, i) => `${i === 0 ? '' : i - 1},${row}`),
  'the row names of R': eachRow((row, i) => (i === 0 ? row : `"${i}",${row}`)),
  'extra columns': eachRow((row, i) => (i === 0 ? `id,${row},note` : `${i},${row},"a, b"`)),
  'trailing commas': eachRow((row) => `${row},`),
  'empty rows': `\n${CLEAN.replaceAll('\n', '\n,,\n\n')}`,
  'two files joined': CLEAN.replace('\nAnn', '\nsource,target,weight\nAnn'),
  NetworkX: BODY.replace(/(.*),(.*),(.*)/g, "$1 $2 {'kind': 'a b', 'weight': $3}"),
};

for (const [name, content] of Object.entries(SAVED_AS)) {
  test(`reads an edge list that is saved with ${name}`, async () => {
    assert.deepEqual(arcsOf(await load(content)), ARCS);
  });
}

test('keeps commas, quotes, spaces and hashes that are part of an id', async () => {
  const text = 'src,dst\n"Smith, J.","say ""hi"""\n#tag,New York\n"Weird Al" Y," x "\n';
  const expected = ['Smith, J.', 'say "hi"', '#tag', 'New York', '"Weird Al" Y', ' x '];
  assert.deepEqual(idsOf(await load(text)), expected);
  assert.deepEqual(arcsOf(await load('New York,Los Angeles\nLos Angeles,San Jose\n')), [
    'Los Angeles>San Jose',
    'New York>Los Angeles',
  ]);
});

test('reads integers alike however they are set out', async () => {
  const texts = [
    '1 2\n2\t3\n3 \t 1',
    '1\t\t2\n2\t\t3\n3\t\t1\n',
    'a,b\n1,2\n2,3\n3,1\n',
    'Flights from Oslo to Rome\n1 2\n2 3\n3 1\n',
    'My graph\nx y\n1 2\n2 3\n3 1\n',
    ',0,1\n0,1,2\n1,2,3\n2,3,1\n',
    '1 2 # first\n#4 5\n2 3\n% 6 7\n3 1\n',
    '1.0,2\n2.0,3\n3.0,1\n',
  ];
  for (const text of texts) assert.deepEqual(arcsOf(await load(text)), ['1>2', '2>3', '3>1'], text);
});

test('points out ids that look like slips, and keeps them as they are', async () => {
  const lookalikes = await load('src,dst\nZo\u00eb,a\nZoe\u0308,a\n');
  assert.equal(lookalikes.graph.nodes, 3);
  assertNote(lookalikes, /look alike, but are kept apart/);

  assertNote(
    await load('src,dst\n1,2\n2,3\nTotal,5\n'),
    /integers but for 1 other, such as "Total"/,
  );
  await refuses(load('src,dst\n1,2\n2,3\n3,NULL\n'), /"NULL", which marks a missing value/);
});

test('never takes a time for a weight without saying so', async () => {
  for (const text of ['u,v,time\n1,2,5\n', '1 2 1700000000\n', '1,2,20240131\n', '1 2 1999\n']) {
    const dataset = await load(text);
    assert.deepEqual(arcsOf(dataset), ['1>2']);
    assertNote(dataset, /unweighted.*--weight-column/);
  }

  const konect = await load('% asym\n1 2 3 1700000000\n');
  assert.deepEqual(arcsOf(konect), ['1>2:3']);
  assertNote(konect, /column 3 was taken as the weight/);
  assert.deepEqual(arcsOf(await load('u,v,time\n1,2,5\n', { weightColumn: 'time' })), ['1>2:5']);
});

test('names the flag that settles what is truly ambiguous', async () => {
  const words = 'pitcher,batter\nann,bob\nbob,cy\n';
  await refuses(load(words), /could be column names or an edge.*--header or --no-header/);
  assert.equal((await load(words, { header: true })).graph.nodes, 3);
  assert.equal((await load(words, { header: false })).graph.nodes, 5);

  const thousands = 'from\tto\tweight\na\tb\t1,250\n';
  await refuses(load(thousands), /line 2: weight "1,250" .*--decimal/);
  assert.deepEqual(arcsOf(await load(thousands, { decimal: ',' })), ['a>b:1.25']);
  assert.deepEqual(arcsOf(await load(thousands, { decimal: '.' })), ['a>b:1250']);

  const numbered = '0,7,8\n1,8,9\n2,9,7\n3,7,9\n';
  await refuses(load(numbered), /row numbers or sources.*--source-column/);
  assert.equal((await load(numbered, { sourceColumn: '2', targetColumn: '3' })).graph.nodes, 3);
  await refuses(load(CLEAN, { sourceColumn: 'who' }), /no column "who".*"source", "target"/);
});

test('says when it guesses a code page, and takes another when told', async () => {
  const cyrillic = Buffer.from('from,to\n\xc0,\xc1\n', 'latin1');
  assertNote(await load(cyrillic), /Windows-1252/);
  assert.deepEqual(idsOf(await load(cyrillic, { encoding: 'windows-1251' })), ['А', 'Б']);

  await refuses(load(Buffer.concat([Buffer.from(CLEAN), Buffer.of(0xe9)])), /byte 60.*--encoding/);
  await refuses(load(CLEAN, { encoding: 'klingon' }), /encoding "klingon" is unknown/);
});
