// Small input files, written by code that shares nothing with the readers.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { loadDataset } from '../../dist/graph/dataset.js';

const root = mkdtempSync(join(tmpdir(), 'halograph-graph-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** A new folder that holds these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (name, content) => join(folderWith({ [name]: content }), name);

export const loadFile = (name, content, options) =>
  loadDataset({ graph: fileWith(name, content), ...options });

export const loadFolder = (files, options) => loadDataset({ graph: folderWith(files), ...options });

export const idsOf = ({ ids }) => Array.from({ length: ids.count }, (_, node) => ids.text(node));

/** Every arc as `source>target`, with `:weight` in a weighted graph, sorted. */
export function arcsOf({ graph: { nodes, offsets, targets, weights }, ids }) {
  const arcs = [];
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      arcs.push(`${ids.text(node)}>${ids.text(targets[arc])}${weights ? `:${weights[arc]}` : ''}`);
    }
  }
  return arcs.sort();
}

/** The rows of a dense or sparse matrix as arrays. */
export function rowsOf({ kind, rows, width, values, offsets, columns }) {
  return Array.from({ length: rows }, (_, row) => {
    if (kind === 'dense') return [...values.subarray(row * width, (row + 1) * width)];

    const dense = Array(width).fill(0);
    for (let at = offsets[row]; at < offsets[row + 1]; at++) dense[columns[at]] = values[at];
    return dense;
  });
}

/** The class name or number of each node, with null for none. */
export const labelsOf = ({ labels: { kind, names, values } }) =>
  Array.from(values, (value) =>
    kind === 'classes' ? (names[value] ?? null) : Number.isNaN(value) ? null : value,
  );

export const refuses = (loading, message) =>
  assert.rejects(loading, { code: 'bad-input', message });

export const assertNote = ({ notes }, pattern) => assert.match(notes.join('\n'), pattern);

const SETTERS = {
  b1: 'setUint8',
  i1: 'setInt8',
  u1: 'setUint8',
  i2: 'setInt16',
  u2: 'setUint16',
  i4: 'setInt32',
  u4: 'setUint32',
  i8: 'setBigInt64',
  u8: 'setBigUint64',
  f4: 'setFloat32',
  f8: 'setFloat64',
};

/** @param values - in the order in which they are stored, or their bytes */
export function npy(type, shape, values, fortran = false) {
  const order = fortran ? 'True' : 'False';
  const text = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${shape},), }`;
  const header = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${text.padEnd(117)}\n`, 'latin1');
  if (Buffer.isBuffer(values)) return Buffer.concat([header, values]);

  const size = Number(type.slice(2));
  const setter = SETTERS[type.slice(1)];
  const view = new DataView(new ArrayBuffer(size * values.length));
  values.forEach((value, i) => {
    view[setter](size * i, setter.includes('Big') ? BigInt(value) : value, type[0] !== '>');
  });
  return Buffer.concat([header, Buffer.from(view.buffer)]);
}

const littleEndian = (...fields) =>
  Buffer.concat(
    fields.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntLE(value, 0, size);
      return bytes;
    }),
  );

/** A deflated zip with a member NAME.npy for each array. */
export function npz(arrays) {
  const members = [];
  const directory = [];
  let offset = 0;

  for (const [stem, bytes] of Object.entries(arrays)) {
    const name = Buffer.from(`${stem}.npy`);
    const packed = deflateRawSync(bytes);
    const checksum = gzipSync(bytes, { level: 1 }).subarray(-8, -4);
    const entry = Buffer.concat([
      littleEndian([2, 20], [2, 0], [2, 8], [4, 0]),
      checksum,
      littleEndian([4, packed.length], [4, bytes.length], [2, name.length], [2, 0]),
    ]);

    const member = Buffer.concat([Buffer.from('PK\x03\x04'), entry, name, packed]);
    directory.push(Buffer.from('PK\x01\x02\x14\x00'), entry, Buffer.alloc(10));
    directory.push(littleEndian([4, offset]), name);
    members.push(member);
    offset += member.length;
  }

  const listing = Buffer.concat(directory);
  const count = [2, members.length];
  const end = littleEndian([4, 0], count, count, [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...members, listing, Buffer.from('PK\x05\x06'), end]);
}

/** The members that `scipy.sparse.save_npz` writes for a CSR or CSC matrix. */
export const compressed = (format, shape, indptr, indices, data) => ({
  format: npy('|S3', [1], Buffer.from(format)),
  shape: npy('<i8', [2], shape),
  indptr: npy('<i4', [indptr.length], indptr),
  indices: npy('<i4', [indices.length], indices),
  data: npy('<f8', [data.length], data),
});
