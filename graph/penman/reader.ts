/** A corpus of PENMAN graphs with their sentences, as a collection of label graphs. */
import { dirname } from 'node:path';
import { readGraphSplit } from '../collections/graph-split.js';
import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { lineChunks } from '../input/text.js';
import { type Labels, UNLABELLED } from '../node-data.js';
import { NodeIds } from '../node-ids.js';
import { findSplit, isFolder } from '../readers/folder.js';
import { EdgeRows, type GraphFile } from '../readers/graph-file.js';
import { labelGraph } from './label-graph.js';
import { parsePenman } from './parse.js';

/** Label graphs are decomposed densely, and their copies' arcs grow with the square of this. */
const MOST_LABELS = 1000;

interface Entry {
  readonly line: number;
  readonly text: string;
  readonly id?: string;
  readonly sentence?: string;
}

export async function readPenman(input: Input, context: ReadContext): Promise<GraphFile> {
  const chunks: Buffer[] = [];
  for await (const chunk of lineChunks(input, context)) chunks.push(Buffer.from(chunk));
  const entries = entriesOf(Buffer.concat(chunks).toString());
  if (entries.length === 0) throw badInput(`${input.name} has no graph. Write one like (b / boy).`);

  const edges = new EdgeRows();
  const words: string[] = [];
  const owners: number[] = [];
  for (const [graph, { line, text }] of entries.entries()) {
    const place = `${input.name}, graph at line ${line}`;
    const meaning = parsePenman(text, place);
    const size = [...meaning.values()].reduce(
      (sum, { relations }) => sum + 2 * relations.length,
      0,
    );
    if (size > MOST_LABELS)
      throw badInput(`${place}: it has over ${MOST_LABELS} labels. Split it into sentences.`);

    const { labels, arcs } = labelGraph(meaning);
    for (const [source, target] of arcs) edges.add(words.length + source, words.length + target);
    words.push(...labels);
    owners.push(...labels.map(() => graph));
  }

  const ids = idsOf(input.name, entries);
  const folder = (await isFolder(context.options.graph)) ? dirname(input.name) : undefined;
  const splitPath = await findSplit(folder, context);
  const sentences = entries.map(({ sentence }) => sentence);
  const collection = {
    graphs: entries.length,
    graphOfNode: Int32Array.from(owners),
    ids: ids.packed,
    nodeTexts: asLabels(words),
    targets: sentences.some(Boolean) ? [asLabels(sentences)] : [],
    split: splitPath === undefined ? undefined : await readGraphSplit(splitPath, ids, context),
  };
  return {
    format: 'PENMAN',
    edges,
    directed: true,
    numbered: { first: 0, count: words.length },
    collection,
  };
}

/** A graph runs from a line that is no comment to the next comment, or blank line before a "(". */
function entriesOf(text: string): Entry[] {
  const entries: Entry[] = [];
  let fields: Pick<Entry, 'id' | 'sentence'> = {};
  let state: 'between' | 'inside' | 'after a gap' = 'between';

  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.trim();
    if (line.startsWith('#')) {
      const [id, sentence] = [/::id\s+(\S+)/, /::snt\s+(.*?)(?:\s+::\S.*)?$/].map(
        (field) => field.exec(line)?.[1],
      );
      fields = { id: id ?? fields.id, sentence: sentence || fields.sentence };
      state = 'between';
    } else if (line === '') {
      if (state === 'inside') state = 'after a gap';
    } else {
      const starts: boolean =
        state === 'between' || (state === 'after a gap' && line.startsWith('('));
      const entry = (starts ? undefined : entries.pop()) ?? {
        ...fields,
        line: index + 1,
        text: '',
      };
      entries.push({ ...entry, text: `${entry.text} ${line}` });
      [fields, state] = [{}, 'inside'];
    }
  }
  return entries;
}

/** A graph with no `::id` goes by its position from 0. */
function idsOf(file: string, entries: readonly Entry[]): NodeIds {
  const ids = new Set<string>();
  for (const [index, { id = String(index), line }] of entries.entries()) {
    if (ids.has(id))
      throw badInput(
        `${file}, graph at line ${line}: the id ${quote(id)} is taken. Give each graph its own.`,
      );
    ids.add(id);
  }
  return NodeIds.fromTexts(ids);
}

function asLabels(texts: readonly (string | undefined)[]): Labels {
  const names = [...new Set(texts)].filter((text) => text !== undefined);
  const numbers = new Map<string | undefined, number>(names.map((name, number) => [name, number]));
  return {
    kind: 'classes',
    names,
    values: Int32Array.from(texts, (text) => numbers.get(text) ?? UNLABELLED),
  };
}
