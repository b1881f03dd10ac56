const MAGIC = Buffer.from('\x93NUMPY\x01\x00', 'latin1');

/** NumPy's own alignment, which also keeps rows aligned for SIMD when the file is mapped. */
const ALIGNMENT = 64;

/** The bytes that precede row-major little-endian values in a `.npy` file. */
export function npyHeader(shape: readonly number[], type = '<f4'): Buffer {
  const dimensions = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const description = `{'descr': '${type}', 'fortran_order': False, 'shape': (${dimensions}), }`;

  const start = MAGIC.length + 2;
  const length = Math.ceil((start + description.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.alloc(length, ' ');

  MAGIC.copy(header);
  header.writeUInt16LE(length - start, MAGIC.length);
  header.write(description, start, 'latin1');
  header.write('\n', length - 1, 'latin1');
  return header;
}
