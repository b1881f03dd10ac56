import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { compressed, fileWith, npy, npz } from '../files.js';

const MIB = 2 ** 20;
const MEMORY_CAP = 512 * MIB;

const LOADER = `
  import { loadDataset } from '${new URL('../../../dist/graph/dataset.js', import.meta.url)}';
  const outcomes = [];
  for (const graph of process.argv.slice(1)) {
    const { code, message } = await loadDataset({ graph }).catch((error) => error);
    outcomes.push({ code, message, peak: 1024 * process.resourceUsage().maxRSS });
    gc();
  }
  console.log(JSON.stringify(outcomes));`;

/** Loads each file in one child with a small heap, and expects a refusal within the cap. */
function assertRefusals(cases) {
  const flags = ['--max-old-space-size=128', '--expose-gc', '--input-type=module', '-e', LOADER];
  const paths = cases.map(([name, content]) => fileWith(name, content));
  const outcomes = JSON.parse(execFileSync(process.execPath, [...flags, ...paths]));

  cases.forEach(([name, , expected], i) => {
    assert.equal(outcomes[i].code, 'bad-input', name);
    assert.match(outcomes[i].message, expected);
    assert.ok(outcomes[i].peak < MEMORY_CAP, `${name} took ${outcomes[i].peak} bytes`);
  });
}

/** A gzip file may be many members, so a huge one is cheap to make. */
const repeated = (text, mebibytes) =>
  Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(MIB, text))));

test('refuses headers that claim absurd sizes', () => {
  const huge = 2_000_000_000;
  const { indptr, indices, ...entries } = compressed('coo', [huge, huge], [], [0], [1]);
  const banner = '%%MatrixMarket matrix';

  assertRefusals([
    [
      'nodes.mtx',
      `${banner} coordinate pattern general\n${huge} ${huge} 1\n1 2\n`,
      /not plausible/,
    ],
    ['entries.mtx', `${banner} coordinate pattern general\n9 9 ${huge}000\n1 2\n`, /truncated/],
    ['array.mtx', `${banner} array real general\n${huge} ${huge}\n1\n`, /truncated/],
    ['a.graph', `${huge} ${huge}\n2\n1\n`, /truncated/],
    ['a.npy', npy('<i8', [2, 1e12], [0, 1]), /truncated/],
    ['a.npz', npz({ ...entries, row: indices, col: indices }), /not plausible/],
  ]);
});

test('refuses decompression bombs', () => {
  const data = new Int32Array(1 << 16);
  const zeros = Buffer.from(
    parquetWriteBuffer({
      columnData: [{ name: 'source', data, type: 'INT32' }],
      rowGroupSize: data.length,
    }),
  );

  // 65,536 as a Thrift integer, wherever it counts rows, becomes 2^31 in a longer footer.
  const footer = zeros.length - 8 - zeros.readUInt32LE(zeros.length - 8);
  const counts = zeros.toString('latin1', footer, zeros.length - 8);
  const claim = Buffer.from(counts.replaceAll('\x80\x80\x08', '\x80\x80\x80\x80\x10'), 'latin1');
  const length = Buffer.from(Uint32Array.of(claim.length).buffer);

  assertRefusals([
    ['a.csv.gz', repeated('0,1\n', 4096), /decompression bomb/],
    [
      'a.npy.gz',
      Buffer.concat([gzipSync(npy('<i8', [2, 2 ** 28], [])), repeated('\0', 4096)]),
      /bomb/,
    ],
    ['a.npz', npz({ edges: npy('|u1', [2, 33 * MIB], Buffer.alloc(66 * MIB)) }), /bomb/],
    [
      'a.parquet',
      Buffer.concat([zeros.subarray(0, footer), claim, length, Buffer.from('PAR1')]),
      /bomb/,
    ],
  ]);
});

test('refuses lines, values and nestings that never end', () => {
  const endless = (start, filler, mebibytes = 6) =>
    Buffer.concat([Buffer.from(start), Buffer.alloc(mebibytes * MIB, filler)]);

  assertRefusals([
    ['line.csv', endless('a,', 'b', 66), /a line of more than 64 MiB/],
    ['id.csv', endless('a,', 'b'), /line 1: a cell is longer than/],
    ['cells.csv', endless('', '1,', 20), /cells/],
    ['quote.csv', endless('a,b\nb,"', 'c,d\n'), /line 2: a quote is never closed/],
    ['value.gml', endless('graph [ label "', 'a'), /never ends/],
    ['deep.gml', endless('graph [ ', 'a [ ', 1), /nests over/],
    ['value.json', endless('{"nodes": ["', 'a'), /never ends/],
    ['deep.json', endless('{"nodes": ', '[', 1), /nests over/],
    ['value.graphml', endless('<graphml><graph><node id="a"><data key="k">', 'a'), /never ends/],
    ['deep.graphml', endless('<graphml>', '<a>', 1), /nests over/],
  ]);
});

test('refuses XML entities', () => {
  const body = '<graphml><graph><node id="&b;"/></graph></graphml>';
  assertRefusals([
    [
      'a.graphml',
      `<!DOCTYPE graphml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>${body}`,
      /XML entities/,
    ],
    ['b.graphml', `<!DOCTYPE graphml [<!ENTITY b SYSTEM "a.txt">]>${body}`, /XML entities/],
    ['c.graphml', body, /Invalid character entity/],
  ]);
});
