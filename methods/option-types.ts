/** The kinds of option that declarations are made of. Each takes its default and its help text. */
import { z } from 'zod';
import { HALO_TYPES } from '../engine/halo.js';
import type { Direction } from './method.js';

type Option<Type extends z.ZodType> = z.ZodDefault<Type>;
type Choice<Value> = Option<z.ZodType<Value, Value>>;

export function count(initial: number, help: string, least = 1): Option<z.ZodNumber> {
  return z.number().int().min(least).max(1e9).default(initial).describe(help);
}

export function width(initial: number, help: string): Option<z.ZodNumber> {
  return z.number().int().min(1).max(65_536).default(initial).describe(help);
}

/** From 0 to 1. */
export function fraction(initial: number, help: string): Option<z.ZodNumber> {
  return z.number().min(0).max(1).default(initial).describe(help);
}

/** From 0 up to, but not including, 1. */
export function rate(initial: number, help: string): Option<z.ZodNumber> {
  return z.number().min(0).lt(1).default(initial).describe(help);
}

export function amount(initial: number, help: string): Option<z.ZodNumber> {
  return z.number().min(0).default(initial).describe(help);
}

export function flag(initial: boolean, help: string): Option<z.ZodBoolean> {
  return z.boolean().default(initial).describe(help);
}

export function choice<const Value extends string>(
  values: readonly Value[],
  initial: NoInfer<Value>,
  help: string,
): Choice<Value> {
  const schema: z.ZodType = z.enum(values as readonly string[]).default(initial);
  return schema.describe(help) as Choice<Value>;
}

export function direction(initial: Direction): Choice<Direction> {
  return choice(
    ['undirected', 'in', 'out'],
    initial,
    'On a directed graph, gather from both ends, from incoming arcs or from outgoing arcs',
  );
}

/** A number of layers, hops or heads, each of which has parameters or state of its own. */
export function layerCount(initial: number, help: string, least = 1): Option<z.ZodNumber> {
  return z.number().int().min(least).max(1024).default(initial).describe(help);
}

export const haloOption = choice(
  HALO_TYPES,
  'float32',
  'How rows travel between workers; bfloat16 halves the bytes, and keeps about three digits',
);
