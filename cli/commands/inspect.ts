import type { Command } from 'commander';
import type {
  DegreeDistribution,
  Inspection,
  LabelSummary,
  SplitSummary,
} from '../../graph/inspect.js';
import { type Suggestion, suggestMethods } from '../../methods/choose.js';
import { addInputFlags, type InputFlags, inputOptions } from '../input-flags.js';
import { columns, formatCount, formatNumber, printJson, printLines } from '../output.js';
import { readDataset } from '../read-dataset.js';

/** A row without a value is left out. */
type Row = readonly [name: string, value: string | undefined];

const BAR_WIDTH = 40;

const DIRECTION_SOURCES = {
  declared: 'as declared',
  'as written': 'as written (use --undirected if each row goes both ways)',
  requested: 'by --undirected',
};

export function addInspect(program: Command): void {
  const command = program.command('inspect').description('Show how a graph is read, and its shape');
  addInputFlags(command).option('--json', 'Print JSON').action(inspectCommand);
}

async function inspectCommand(
  graph: string,
  flags: InputFlags & { json?: boolean },
): Promise<void> {
  const { inspectDataset } = await import('../../graph/inspect.js');
  const { checkFeatureFile } = await import('../../graph/node-inputs/features.js');

  const dataset = await readDataset({ ...inputOptions(flags), graph });
  if (dataset.features?.kind === 'file') await checkFeatureFile(dataset.features);

  const inspection = inspectDataset(dataset);
  const suggestions = suggestMethods(inspection);
  if (flags.json) return printJson({ ...inspection, suggestions });

  const rows = [...readingRows(inspection), ...shapeRows(inspection), ...dataRows(inspection)];
  printLines([
    ...columns(rows.flatMap(([name, value]) => (value ? [[name, value.replace(/\s/g, ' ')]] : []))),
    '',
    ...histogram(inspection.degrees),
    ...suggestionLines(suggestions),
    ...inspection.notes.map((note, i) => `${i === 0 ? '\n' : ''}Note: ${note}`),
  ]);
}

function readingRows({
  file,
  format,
  layout,
  directed,
  direction,
  rows,
  mergedRows,
}: Inspection): Row[] {
  return [
    ['file', file],
    ['format', format],
    ...Object.entries(layout).map(([name, value]): Row => [`  ${name}`, value]),
    ['direction', `${directed ? 'directed' : 'undirected'}, ${DIRECTION_SOURCES[direction]}`],
    ['rows', `${formatCount(rows)}, of which ${formatCount(mergedRows)} merged with another`],
  ];
}

function shapeRows(inspection: Inspection): Row[] {
  const { nodes, edges, weighted, pairs, selfLoops, isolated, components, degrees } = inspection;
  const largest = formatCount(inspection.largestComponent);
  const statistics = (['min', 'median', 'mean', 'max'] as const).map(
    (name) => `${name} ${formatNumber(degrees[name])}`,
  );

  return [
    ['nodes', formatCount(nodes)],
    ['edges', `${formatCount(edges)}, ${weighted ? 'weighted' : 'unweighted'}`],
    ['pairs', formatCount(pairs)],
    ['self-loops', formatCount(selfLoops)],
    ['isolated', formatCount(isolated)],
    ['components', `${formatCount(components)}, the largest with ${largest} nodes`],
    ['degree', statistics.join(', ')],
  ];
}

function dataRows(inspection: Inspection): Row[] {
  const { features, labels, homophily, split, nodeWeights, collection } = inspection;
  return [
    ['features', features && `${formatCount(features.width)}${features.sparse ? ', sparse' : ''}`],
    ['edge features', inspection.edgeFeatures?.toString()],
    ['labels', labels && describeLabels(labels)],
    [
      'homophily',
      homophily &&
        `${homophily.observed.toFixed(2)}, against ${homophily.chance.toFixed(2)} by chance`,
    ],
    ['split', split && describeSplit(split)],
    ['node weights', nodeWeights?.toString()],
    ['graphs', collection && formatCount(collection.graphs)],
    ['  targets', collection?.targets.slice(0, 3).map(describeLabels).join('; ')],
    ['  split', collection?.split && describeSplit(collection.split)],
  ];
}

function describeLabels({ kind, classes, labelled }: LabelSummary): string {
  return `${classes ? `${formatCount(classes)} ` : ''}${kind}, ${formatCount(labelled)} labelled`;
}

function describeSplit(split: SplitSummary): string {
  return Object.entries(split)
    .map(([role, count]) => `${formatCount(count)} ${role}`)
    .join(', ');
}

function suggestionLines(suggestions: readonly Suggestion[]): string[] {
  const rows = suggestions.map(({ method, flags, reason }) => [`  ${method} ${flags}`, reason]);
  return rows.length > 0 ? ['', 'Methods to try with "halograph run":', ...columns(rows)] : [];
}

function histogram({ histogram: bins }: DegreeDistribution): string[] {
  const most = Math.max(...bins.map(({ nodes }) => nodes));
  const rows = bins
    .slice(bins.findIndex(({ nodes }) => nodes > 0))
    .map(({ from, to, nodes }) => [
      from === to ? `${from}` : `${formatCount(from)}-${formatCount(to)}`,
      formatCount(nodes).padStart(formatCount(most).length),
      '#'.repeat(Math.ceil((BAR_WIDTH * nodes) / most)),
    ]);
  return columns([['degree', 'nodes', ''], ...rows]);
}
