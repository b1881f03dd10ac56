/**
 * The safetensors format: an 8-byte header length, a JSON header, then the data. Half floats are
 * widened.
 */
import { z } from 'zod';
import { badInput, quote } from '../../graph/errors.js';

export interface StoredTensor {
  readonly shape: readonly number[];
  readonly values: Float32Array;
}

export interface TensorFile {
  readonly tensors: ReadonlyMap<string, StoredTensor>;
  readonly metadata: Readonly<Record<string, string>>;
}

export function encodeSafetensors({ tensors, metadata }: TensorFile): Uint8Array {
  const header: Record<string, unknown> = { __metadata__: metadata };
  const data: Uint8Array[] = [];
  let end = 0;
  for (const [name, { shape, values }] of tensors) {
    header[name] = { dtype: 'F32', shape, data_offsets: [end, end + values.byteLength] };
    data.push(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    end += values.byteLength;
  }

  // Spaces pad the header so that the data is aligned.
  const json = Buffer.from(JSON.stringify(header));
  const start = Buffer.alloc(8 + Math.ceil(json.length / 8) * 8, ' ');
  start.writeBigUInt64LE(BigInt(start.length - 8));
  json.copy(start, 8);
  return new Uint8Array(Buffer.concat([start, ...data]));
}

/** @param place - what to call the file in an error */
export function decodeSafetensors(bytes: Uint8Array, place: string): TensorFile {
  const damaged = (cause: string): Error =>
    badInput(`${place} is damaged: ${cause}. Use an intact copy, or train again.`);

  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const start = buffer.length >= 8 ? 8 + Number(buffer.readBigUInt64LE()) : Number.NaN;
  if (!(start <= buffer.length)) throw damaged('it ends inside its header');

  const header = parseHeader(buffer.toString('utf8', 8, start));
  if (!header) throw damaged('its header does not describe tensors of floats');

  const tensors = new Map<string, StoredTensor>();
  for (const [name, { dtype, shape, data_offsets: offsets }] of Object.entries(header.entries)) {
    const data = bytes.subarray(start + offsets[0], start + offsets[1]);
    if (
      data.length !==
      (dtype === 'F32' ? 4 : 2) * shape.reduce((size, length) => size * length, 1)
    ) {
      throw damaged(`the data of ${quote(name)} does not match its shape`);
    }
    tensors.set(name, { shape, values: widened(new Uint8Array(data).buffer, dtype) });
  }
  return { tensors, metadata: header.metadata };
}

const TYPES = ['F32', 'BF16', 'F16'] as const;
type FloatType = (typeof TYPES)[number];

function widened(bytes: ArrayBuffer, type: FloatType): Float32Array {
  if (type === 'F32') return new Float32Array(bytes);

  const halves = new Uint16Array(bytes);
  const words = new Uint32Array(halves.length);
  const values = new Float32Array(words.buffer);
  for (let i = 0; i < halves.length; i++) {
    const half = halves[i];
    words[i] = type === 'BF16' ? half << 16 : ((half & 0x8000) << 16) | ((half & 0x7fff) << 13);
    // The exponent has been moved but not rebiased, which one product does, for subnormals too.
    if (type === 'F16') values[i] *= (half & 0x7c00) === 0x7c00 ? Number.NaN : 2 ** 112;
  }
  return values;
}

interface Header {
  readonly metadata: Record<string, string>;
  readonly entries: Record<
    string,
    { dtype: FloatType; shape: number[]; data_offsets: [number, number] }
  >;
}

function parseHeader(json: string): Header | undefined {
  const size = z.number().int().min(0);
  const entry = z.object({
    dtype: z.enum(TYPES),
    shape: z.array(size),
    data_offsets: z.tuple([size, size]),
  });

  try {
    const { __metadata__: metadata = {}, ...entries } = JSON.parse(json);
    return {
      metadata: z.record(z.string(), z.string()).parse(metadata),
      entries: z.record(z.string(), entry).parse(entries),
    };
  } catch {
    return undefined;
  }
}
