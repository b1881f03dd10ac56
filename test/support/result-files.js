// Writes small inputs and reads results with none of Halograph's own code.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const scratch = mkdtempSync(join(tmpdir(), 'halograph-test-'));
process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

/** A new folder that goes when this process does. */
export const scratchFolder = () => mkdtempSync(join(scratch, 'folder-'));

export function writeEdges(path, edges) {
  const header = edges[0]?.length > 2 ? 'source,target,weight' : 'source,target';
  writeFileSync(path, `${[header, ...edges.map((edge) => edge.join(','))].join('\n')}\n`);
  return path;
}

export function writeNpy(path, { rows, width, values }) {
  const shape = `{'descr': '<f4', 'fortran_order': False, 'shape': (${rows}, ${width}), }`;
  const header = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${shape.padEnd(117)}\n`, 'latin1');
  writeFileSync(path, Buffer.concat([header, new Uint8Array(values.buffer)]));
  return path;
}

export function readNpy(path) {
  const bytes = readFileSync(path);
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString('latin1', 10, start);
  const [rows, width] = /\((\d+), (\d+)\)/.exec(header).slice(1).map(Number);
  if (bytes.length !== start + 4 * rows * width) throw new Error(`${path} has the wrong size`);

  return {
    rows,
    width,
    values: new Float32Array(bytes.buffer, bytes.byteOffset + start, rows * width),
  };
}

/** The columns, by name, of a CSV file that has no quoted cell. */
export function readColumns(path) {
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n');
  const [names, ...rows] = lines.map((line) => line.split(','));
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => row[column])]));
}
