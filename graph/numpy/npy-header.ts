import { badInput, quote } from '../errors.js';
import { NPY_MAGIC } from '../input/signatures.js';

export interface NpyHeader {
  /** NumPy's letter: float, signed, unsigned, boolean, Unicode text or byte text. */
  readonly kind: 'f' | 'i' | 'u' | 'b' | 'U' | 'S';
  readonly itemBytes: number;
  readonly bigEndian: boolean;
  readonly columnMajor: boolean;
  readonly shape: readonly number[];
  readonly count: number;
  /** Where the values start. */
  readonly byteOffset: number;
}

const TYPE = /^([<>|=]?)(f(?:2|4|8|16)|[iu][1248]|b1|[US][1-9]\d{0,5})$/;

/** The header is a Python literal. It is matched as text and never evaluated. */
function describe(place: string, bytes: Buffer): { text: string; byteOffset: number } {
  if (bytes.toString('latin1', 0, NPY_MAGIC.length) !== NPY_MAGIC) {
    throw badInput(`${place} is not a .npy array. Save it with numpy.save.`);
  }

  const start = bytes[6] === 1 ? 10 : 12;
  const byteOffset = bytes.length < start ? start : start + bytes.readUIntLE(8, start - 8);
  if (byteOffset > bytes.length) {
    throw badInput(`${place} is truncated or damaged within its header. Save or copy it again.`);
  }
  return { text: bytes.toString('latin1', start, byteOffset), byteOffset };
}

/** Whether the array holds Python objects, which only unpickling, and so running code, can read. */
export function isPickled(place: string, bytes: Buffer): boolean {
  return /['"]\|O\d*['"]/.test(describe(place, bytes).text);
}

/** @param bytes - the start of the file, with all of the header */
export function parseNpyHeader(place: string, bytes: Buffer): NpyHeader {
  const { text, byteOffset } = describe(place, bytes);
  if (isPickled(place, bytes)) {
    throw badInput(
      `${place} holds pickled Python objects, which are never loaded because they can run code. ` +
        'Save it again as numbers, with astype("float32").',
    );
  }

  const description = /['"]descr['"]:\s*(?:['"]([^'"]*)['"]|(\[))/.exec(text);
  const order = /['"]fortran_order['"]:\s*(True|False)/.exec(text);
  const dimensions = /['"]shape['"]:\s*\(([\d\s,L]*)\)/.exec(text);
  if (!description || !order || !dimensions) {
    throw badInput(`${place} has a damaged header. Save it again with numpy.save.`);
  }

  const type = TYPE.exec(description[1] ?? '');
  if (!type) {
    const found = description[2] ? 'records' : `the type ${quote(description[1])}`;
    throw badInput(`${place} holds ${found}, not real numbers. Convert with astype("float32").`);
  }

  const kind = type[2][0] as NpyHeader['kind'];
  const shape = (dimensions[1].match(/\d+/g) ?? []).map(Number);
  return {
    kind,
    itemBytes: Number(type[2].slice(1)) * (kind === 'U' ? 4 : 1),
    bigEndian: type[1] === '>',
    columnMajor: order[1] === 'True' && shape.length > 1,
    shape,
    count: shape.reduce((product, size) => product * size, 1),
    byteOffset,
  };
}

/** Nothing is allocated on a header's word: it must first agree with the bytes that exist. */
export function checkNpySize(place: string, header: NpyHeader, fileBytes: number): void {
  const needed = header.count * header.itemBytes;
  const found = fileBytes - header.byteOffset;
  if (found === needed) return;

  throw badInput(
    `${place} is ${found < needed ? 'truncated' : 'damaged'}: shape ${shapeText(header)} needs ` +
      `${needed} bytes of values, but there are ${found}. Save or copy it again.`,
  );
}

export function shapeText({ shape }: Pick<NpyHeader, 'shape'>): string {
  return `(${shape.join(', ')})`;
}
