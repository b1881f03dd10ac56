/** The node-link JSON of NetworkX and D3, and the serialised graphs of graphology. */
import { Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { badInput, HalographError, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { checkDepth, MAX_VALUE_BYTES } from '../input/limits.js';
import { utf8Chunks } from '../input/text.js';
import type { GraphFile } from './graph-file.js';
import { quoteNonFinite } from './json-non-finite.js';
import { PropertyGraph, takeAttribute } from './property-graph.js';

const EDGE_LISTS = ['links', 'edges'];
const DEPTH_CHANGE: Partial<Record<TokenType, number>> = {
  [TokenType.LEFT_BRACE]: 1,
  [TokenType.LEFT_BRACKET]: 1,
  [TokenType.RIGHT_BRACE]: -1,
  [TokenType.RIGHT_BRACKET]: -1,
};

/** Leaves each number as it is written, since a 64-bit id does not survive as a double. */
class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    return text as unknown as number;
  }
}

export async function readJson(input: Input, context: ReadContext): Promise<GraphFile> {
  const reader = new JsonReader(input.name, context);
  try {
    for await (const chunk of quoteNonFinite(utf8Chunks(input, context))) reader.write(chunk);
    return reader.finish();
  } catch (error) {
    // A failure to read the file, unlike one of the parser, has a code.
    if (error instanceof HalographError || !(error instanceof Error) || 'code' in error)
      throw error;

    const problem = error.message.replace(/ (at chunk position|in state) .*/s, '');
    throw reader.fault(
      `the JSON is truncated or malformed: ${quote(problem.replaceAll('"', "'"))}`,
    );
  }
}

class JsonReader {
  private readonly tokenizer = new ExactTokenizer({ stringBufferSize: 0 });
  private readonly parser = new TokenParser({ paths: ['$.directed', '$.*.*'], keepStack: false });
  private readonly graph: PropertyGraph;
  private directed?: boolean;
  private hasEdgeList = false;
  private depth = 0;
  private offset = 0;
  /** Bytes since the last node, edge or other value that was handed over and freed. */
  private stretch = 0;

  constructor(
    private readonly file: string,
    context: ReadContext,
  ) {
    this.graph = new PropertyGraph(file, context);

    this.tokenizer.onToken = (info) => {
      this.offset = info.offset;
      this.depth += DEPTH_CHANGE[info.token] ?? 0;
      if (info.token in DEPTH_CHANGE) checkDepth(file, this.depth);
      if (this.depth === 1 && EDGE_LISTS.includes(info.value as string)) this.hasEdgeList = true;
      this.parser.write(info);
    };
    this.parser.onValue = ({ value, key, stack }) => {
      this.stretch = 0;
      this.take(stack.length > 1 ? stack[1].key : undefined, key, value);
    };
  }

  write(chunk: Buffer): void {
    this.stretch += chunk.length;
    if (this.stretch > MAX_VALUE_BYTES) throw this.fault('a value never ends');
    this.tokenizer.write(chunk);
  }

  finish(): GraphFile {
    this.tokenizer.end();
    if (!this.parser.isEnded) this.parser.end();
    if (!this.hasEdgeList) throw this.fault('there is no list called "links" or "edges"');
    return this.graph.finish('JSON', this.directed);
  }

  fault(problem: string): Error {
    const remedy = 'Fix it, or save it again with node_link_data or graphology.';
    return badInput(`${this.file}, byte ${this.offset}: ${problem}. ${remedy}`);
  }

  private take(list: unknown, key: unknown, value: unknown): void {
    const place = `${this.file}, ${list}[${typeof key === 'number' ? key : quote(String(key))}]`;

    if (list === undefined) {
      this.directed = value !== false && value !== '0';
    } else if (list === 'options' && key === 'type') {
      this.directed = value !== 'undirected';
    } else if (list === 'nodes') {
      // Links refer to a node that has no id by its position, as in D3.
      const attributes = attributesOf(isRecord(value) ? value : { id: value });
      const id = takeAttribute(attributes, 'id') ?? takeAttribute(attributes, 'key') ?? String(key);
      this.graph.addNode(place, id, attributes);
    } else if (EDGE_LISTS.includes(list as string)) {
      const [source, target, weight] = Array.isArray(value) ? value : [];
      const attributes = attributesOf(isRecord(value) ? value : { source, target, weight });
      const take = (name: string) => takeAttribute(attributes, name);
      take('key');

      this.graph.addEdge(place, {
        source: take('source') ?? take('from'),
        target: take('target') ?? take('to'),
        directed: take('undirected') === 'true' ? false : undefined,
        attributes,
      });
    }
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** graphology nests the attributes. Its `id` among them is no id, so it is set aside. */
function attributesOf(record: Record<string, unknown>): Map<string, string> {
  const { id: _, ...nested } = isRecord(record.attributes) ? record.attributes : { id: null };
  const attributes = new Map<string, string>();

  for (const [name, value] of [...Object.entries(nested), ...Object.entries(record)]) {
    if (value === null || value === undefined || isRecord(value)) continue;
    attributes.set(name, textOf(value));
  }
  return attributes;
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(textOf).join(', ')}]`;
  return isRecord(value) ? JSON.stringify(value) : String(value);
}
