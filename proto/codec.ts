/** Encodes the protocol's messages, and describes its services in the form that gRPC takes. */
import type { MethodDefinition } from '@grpc/grpc-js';
import protobuf from 'protobufjs/light.js';
import { descriptors, type Messages, type Services } from './generated/v1.js';

/** A message to send: any field may be left at its default. */
export type Draft<T> = T extends Uint8Array | string | number | boolean | null | undefined
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Draft<Item>[]
    : { readonly [Field in keyof T]?: Draft<T[Field]> };

export interface Codec<Message> {
  encode(message: Draft<Message>): Buffer;
  decode(bytes: Uint8Array): Message;
  /** The message as a receiver would see it, with every default filled in. */
  complete(message: Draft<Message>): Message;
}

const PACKAGE = 'halograph.v1';

// The 64-bit fields hold sizes and times, all far below 2^53.
const PLAIN: protobuf.IConversionOptions = { longs: Number, enums: String, defaults: true };

const root = new protobuf.Root();
root.define(PACKAGE, descriptors as Record<string, protobuf.AnyNestedObject>);
root.resolveAll();

export function codecOf<Name extends keyof Messages>(name: Name): Codec<Messages[Name]> {
  const type = root.lookupType(`${PACKAGE}.${name}`);
  const plain = (message: protobuf.Message): Messages[Name] =>
    type.toObject(message, PLAIN) as Messages[Name];

  return {
    encode: (message) => type.encode(type.fromObject(message as object)).finish() as Buffer,
    decode: (bytes) => plain(type.decode(bytes)),
    complete: (message) => plain(type.fromObject(message as object)),
  };
}

export type Definition = Record<string, MethodDefinition<object, object>>;

export function definitionOf(service: keyof Services): Definition {
  const definition: Definition = {};
  for (const method of root.lookupService(`${PACKAGE}.${service}`).methodsArray) {
    const request = codecOf(method.requestType as keyof Messages);
    const response = codecOf(method.responseType as keyof Messages);
    definition[method.name] = {
      path: `/${PACKAGE}.${service}/${method.name}`,
      requestStream: method.requestStream === true,
      responseStream: method.responseStream === true,
      requestSerialize: request.encode,
      requestDeserialize: request.decode,
      responseSerialize: response.encode,
      responseDeserialize: response.decode,
    };
  }
  return definition;
}
