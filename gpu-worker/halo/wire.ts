/** The Halo service's definition, with an encoder that copies a chunk's rows only once. */
import protobuf from 'protobufjs/minimal.js';
import { type Definition, definitionOf } from '../../proto/codec.js';
import type { HaloChunk } from '../../proto/generated/v1.js';
import { CHUNK_BYTES } from '../rpc/file-stream.js';

/** Field number × 8 + wire type. */
const STEP_TAG = 1 * 8 + 0;
const DATA_TAG = 2 * 8 + 2;
const LONGEST_HEADER = 12;

/** grpc-js copies an encoded message into its frame at once, so one buffer serves every chunk. */
const encoded = Buffer.allocUnsafeSlow(LONGEST_HEADER + CHUNK_BYTES);

/**
 * Copies to or from shared memory. `set` and `copy` move such memory a word or even a byte at a
 * time, at under a third of the speed of `fill`, which is a plain memcpy.
 */
export function copyShared(source: Uint8Array, target: Buffer, position: number): void {
  if (source.length > 0) target.fill(source, position, position + source.length);
}

function encodeChunk({ step, data }: HaloChunk): Buffer {
  const writer = protobuf.Writer.create().uint32(STEP_TAG).uint32(step);
  const header = writer.uint32(DATA_TAG).uint32(data.length).finish();

  encoded.set(header);
  copyShared(data, encoded, header.length);
  return encoded.subarray(0, header.length + data.length);
}

export const haloDefinition: Definition = {
  Pull: {
    ...definitionOf('Halo').Pull,
    responseSerialize: (chunk) => encodeChunk(chunk as HaloChunk),
  },
};
