import sax from 'sax';
import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { checkDepth, MAX_VALUE_BYTES } from '../input/limits.js';
import { headText, utf8Chunks } from '../input/text.js';
import type { GraphFile } from './graph-file.js';
import { PropertyGraph } from './property-graph.js';

type XmlAttributes = Readonly<Record<string, string | undefined>>;

interface Element {
  readonly name: string;
  readonly attributes: XmlAttributes;
  /** Of a node or an edge: its `data` so far. */
  readonly data: Map<string, string>;
  /** Undefined once it has a child: then it is drawing markup and no value. */
  text?: string;
}

/** sax checks its limit on the length of a name, value or comment only between writes. */
const WRITE_CHARACTERS = 1 << 16;

export async function readGraphMl(input: Input, context: ReadContext): Promise<GraphFile> {
  const declared = /^\s*<\?xml[^>]*encoding=["']([^"']+)/.exec(headText(input))?.[1];

  // A declaration that could be read as ASCII is wrong if it says UTF-16.
  const encoding = /^utf/i.test(declared ?? '') ? undefined : declared;
  const reader = new GraphMlReader(input.name, context);
  for await (const chunk of utf8Chunks(input, context, encoding)) reader.write(chunk.toString());
  return reader.finish();
}

class GraphMlReader {
  private readonly parser = sax.parser(true, { strictEntities: true } as sax.SAXOptions);
  private readonly graph: PropertyGraph;
  private readonly open: Element[] = [];
  private readonly keyNames = new Map<string, string>();
  private readonly defaults = { node: new Map<string, string>(), edge: new Map<string, string>() };
  private graphs = 0;
  private directed?: boolean;
  /** Characters since the last tag. */
  private stretch = 0;

  constructor(
    private readonly file: string,
    context: ReadContext,
  ) {
    const { parser } = this;
    this.graph = new PropertyGraph(file, context);

    parser.onopentag = ({ name, attributes }) => this.enter(name, attributes as XmlAttributes);
    parser.onclosetag = () => this.leave();
    parser.ontext = (text) => this.addText(text);
    parser.oncdata = parser.ontext;
    parser.onerror = (error) => {
      throw this.fault(`the XML is truncated or malformed: ${quote(error.message.split('\n')[0])}`);
    };
    parser.ondoctype = (declarations) => {
      if (!/<!ENTITY/i.test(declarations)) return;
      throw badInput(
        `${this.place}: the file declares XML entities, which can expand without bound or read ` +
          'other files. Remove its DOCTYPE.',
      );
    };
  }

  write(text: string): void {
    for (let at = 0; at < text.length; at += WRITE_CHARACTERS) {
      this.stretch += Math.min(WRITE_CHARACTERS, text.length - at);
      if (this.stretch > MAX_VALUE_BYTES) throw this.fault('a tag or a value never ends');
      this.parser.write(text.slice(at, at + WRITE_CHARACTERS));
    }
  }

  finish(): GraphFile {
    if (this.graphs === 0) throw this.fault('there is no <graph>');
    this.parser.close();
    return this.graph.finish('GraphML', this.directed);
  }

  private get place(): string {
    return `${this.file}, line ${this.parser.line + 1}`;
  }

  private enter(qualifiedName: string, attributes: XmlAttributes): void {
    const name = qualifiedName.replace(/^.*:/, '');
    const parent = this.open.at(-1);
    if (!parent && name !== 'graphml') throw this.fault(`the XML is ${quote(name)}, not GraphML`);
    if (name === 'hyperedge') throw this.fault('hyperedges cannot be read');

    if (name === 'graph' && parent?.name === 'graphml') {
      if (++this.graphs > 1) throw this.fault('a second graph starts');
      this.directed = attributes.edgedefault ? attributes.edgedefault !== 'undirected' : undefined;
    }
    if (name === 'key' && attributes.id) {
      this.keyNames.set(attributes.id, attributes['attr.name'] ?? attributes.id);
    }

    if (parent) parent.text = undefined;
    const data = new Map(name === 'node' || name === 'edge' ? this.defaults[name] : []);
    this.open.push({ name, attributes, data, text: '' });
    checkDepth(this.place, this.open.length);
  }

  private addText(text: string): void {
    const element = this.open.at(-1);
    if (element?.text !== undefined) element.text += text;
  }

  private leave(): void {
    const element = this.open.pop();
    const parent = this.open.at(-1);
    this.stretch = 0;
    if (!element || !parent) return;

    const { name, attributes, data, text } = element;
    const nameOf = (key = '') => this.keyNames.get(key) ?? key;

    if (name === 'data' && text !== undefined) {
      parent.data.set(nameOf(attributes.key), text.trim());
    } else if (name === 'default' && text !== undefined) {
      const { id, for: owner = 'all' } = parent.attributes;
      for (const [kind, defaults] of Object.entries(this.defaults)) {
        if (owner === kind || owner === 'all') defaults.set(nameOf(id), text.trim());
      }
    } else if (name === 'node' && parent.name === 'graph') {
      this.graph.addNode(this.place, attributes.id, data);
    } else if (name === 'edge' && parent.name === 'graph') {
      const { source, target } = attributes;
      const directed = attributes.directed ? /^(true|1)$/.test(attributes.directed) : undefined;
      this.graph.addEdge(this.place, { source, target, directed, attributes: data });
    }
  }

  private fault(problem: string): Error {
    return badInput(`${this.place}: ${problem}. Fix the file, or export it again as GraphML.`);
  }
}
