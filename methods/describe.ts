import { z } from 'zod';
import type { Json } from '../engine/task.js';
import type { Method } from './method.js';

export interface OptionDescription {
  readonly name: string;
  /** `integer`, `number`, `boolean`, `string`, or `array` for a list of numbers. */
  readonly type: string;
  readonly default: Json;
  readonly description: string;
  readonly choices?: readonly string[];
}

export interface MethodDescription
  extends Pick<Method, 'name' | 'family' | 'summary' | 'inputs' | 'outputs'> {
  readonly options: readonly OptionDescription[];
  readonly presets: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** A method's declaration as plain data. */
export function describeMethod(method: Method): MethodDescription {
  const { name, family, summary, inputs, outputs, presets = {} } = method;
  return { name, family, summary, inputs, outputs, options: describeOptions(method), presets };
}

export function describeOptions(method: Method): OptionDescription[] {
  const { properties = {} } = z.toJSONSchema(method.options, { io: 'input' });

  return Object.entries(properties).map(([name, property]) => {
    const schema = property as z.core.JSONSchema.JSONSchema;
    return {
      name,
      type: String(schema.type),
      default: schema.default as Json,
      description: schema.description ?? '',
      ...(schema.enum && { choices: schema.enum.map(String) }),
    };
  });
}
