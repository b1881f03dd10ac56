/** GML: nested lists of `key value` pairs, as in `graph [ node [ id 0 ] edge [ ... ] ]`. */
import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { checkDepth, MAX_VALUE_BYTES } from '../input/limits.js';
import { utf8Chunks } from '../input/text.js';
import type { GraphFile } from './graph-file.js';
import { PropertyGraph, takeAttribute } from './property-graph.js';

/** A comment, a string (perhaps still open), a bracket, a word, or a run of white space. */
const TOKEN = /#[^\r\n]*|"[^"]*"?|[[\]]|[^\s[\]"]+|\s+/y;
const KEY = /^[\p{L}_]/u;
const ENTITIES: Readonly<Record<string, string>> = {
  quot: '"',
  amp: '&',
  lt: '<',
  gt: '>',
  apos: "'",
};

/** A node or an edge may have this many values. */
const MAX_RECORD_VALUES = 1 << 20;

export async function readGml(input: Input, context: ReadContext): Promise<GraphFile> {
  const parser = new GmlParser(input.name, context);
  for await (const chunk of utf8Chunks(input, context)) parser.write(chunk.toString());
  return parser.finish();
}

class GmlParser {
  private readonly graph: PropertyGraph;
  /** The keys of the lists that are open. */
  private readonly path: string[] = [];
  private key?: string;
  /** A key that repeats makes a list, which is how NetworkX writes one. */
  private record = new Map<string, string[]>();
  private recordValues = 0;
  private recordLine = 0;
  private graphs = 0;
  private directed = false;
  private line = 1;
  /** The last token of a chunk, which the next may continue. */
  private unfinished = '';

  constructor(
    private readonly file: string,
    context: ReadContext,
  ) {
    this.graph = new PropertyGraph(file, context);
  }

  write(chunk: string): void {
    const text = this.unfinished + chunk;
    let start = 0;

    for (TOKEN.lastIndex = 0; TOKEN.test(text) && TOKEN.lastIndex < text.length; ) {
      const end = TOKEN.lastIndex;
      this.take(text.slice(start, end));
      start = end;
    }

    this.unfinished = text.slice(start);
    if (this.unfinished.length > MAX_VALUE_BYTES) throw this.fault('a value never ends');
  }

  finish(): GraphFile {
    if (this.unfinished !== '') this.take(this.unfinished);
    if (this.path.length > 0 || this.key !== undefined) {
      throw this.fault('the file is truncated, or a list is never closed');
    }
    if (this.graphs === 0) throw this.fault('there is no "graph [ ... ]"');
    return this.graph.finish('GML', this.directed);
  }

  private take(token: string): void {
    const { key } = this;

    if (token[0] === '#' || token.trim() === '') {
      this.countLines(token);
    } else if (key === undefined) {
      if (token === ']' && this.path.length > 0) this.closeList();
      else if (KEY.test(token)) this.key = token;
      else throw this.fault(`${quote(token)} stands where a key should`);
    } else {
      this.key = undefined;
      if (token === '[') this.openList(key.toLowerCase());
      else if (token === ']') throw this.fault(`${quote(key)} has no value`);
      else this.setValue(key, token[0] === '"' ? this.unquote(token) : token);
    }
  }

  private get inRecord(): boolean {
    const [outer, inner] = this.path;
    return this.path.length === 2 && outer === 'graph' && (inner === 'node' || inner === 'edge');
  }

  private openList(key: string): void {
    this.path.push(key);
    checkDepth(`${this.file}, line ${this.line}`, this.path.length);
    if (this.path.length === 1 && key === 'graph' && ++this.graphs > 1) {
      throw this.fault('a second graph starts');
    }
    if (!this.inRecord) return;

    this.record = new Map();
    this.recordValues = 0;
    this.recordLine = this.line;
  }

  private setValue(key: string, value: string): void {
    if (this.inRecord) {
      if (++this.recordValues > MAX_RECORD_VALUES) throw this.fault('a list never ends');
      const values = this.record.get(key);
      if (values) values.push(value);
      else this.record.set(key, [value]);
    } else if (key === 'directed' && this.path.join() === 'graph') {
      this.directed = value !== '0';
    }
  }

  private closeList(): void {
    if (this.inRecord) {
      const place = `${this.file}, line ${this.recordLine}`;
      const attributes = new Map<string, string>();
      for (const [key, values] of this.record) {
        attributes.set(key, values.length === 1 ? values[0] : `[${values}]`);
      }

      if (this.path[1] === 'node') {
        this.graph.addNode(place, takeAttribute(attributes, 'id'), attributes);
      } else {
        const [source, target] = ['source', 'target', 'id'].map((key) =>
          takeAttribute(attributes, key),
        );
        this.graph.addEdge(place, { source, target, attributes });
      }
    }
    this.path.pop();
  }

  private unquote(token: string): string {
    if (token.length < 2 || !token.endsWith('"')) throw this.fault('a quote is never closed');
    this.countLines(token);

    return token.slice(1, -1).replace(/&(#\d+|#x[\da-f]+|[a-z]+);/gi, (entity, name: string) => {
      if (name[0] !== '#') return Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : entity;
      const point = Number(name.replace('#', '0'));
      return point <= 0x10ffff ? String.fromCodePoint(point) : entity;
    });
  }

  private countLines(token: string): void {
    if (token !== ' ') this.line += token.match(/\r\n?|\n/g)?.length ?? 0;
  }

  private fault(problem: string): Error {
    return badInput(
      `${this.file}, line ${this.line}: ${problem}. Fix the GML, or export it again.`,
    );
  }
}
