import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Sample } from '../../results/preview.js';
import { Card, Legend } from '../components/card.js';
import { Plot, type PlotConfig } from '../components/plot.js';
import { count, percent, words } from '../format.js';
import { paint } from './painting.js';
import * as projection from './projection.js';

const FEW_POINTS = 300;

export function Scatter({ sample, nodes }: { sample: Sample; nodes: number }): JSX.Element {
  const { ids, colourings } = sample;
  const [layout, setLayout] = useState('PCA');
  const [colouredBy, setColouredBy] = useState<string>(colourings[0]?.name);
  const [pointedAt, setPointedAt] = useState<number | undefined>(undefined);

  const rows = useMemo(() => projection.unpack(sample.rows), [sample]);
  const pca = useMemo(() => projection.principalComponents(rows), [rows]);
  const umap = useNeighbourLayout(rows, layout === 'UMAP');
  const points = (layout === 'UMAP' && umap.points) || pca.points;

  const chosen = colourings.find(({ name }) => name === colouredBy);
  const { colours, legend } = useMemo(() => paint(sample, chosen), [sample, chosen]);
  const config = useMemo(() => configOf(points, colours, setPointedAt), [points, colours]);

  const which =
    ids.length < nodes ? `${count(ids.length)} of ${count(nodes)}` : `All ${count(nodes)}`;
  const how = {
    PCA: `The two axes hold ${percent(pca.explained)} of their variance.`,
    UMAP: umap.done ? 'Neighbours stay close; longer distances mean little.' : 'Laying them out…',
  }[layout];
  const describe = (point: number): string =>
    [
      `Node ${ids[point]}`,
      ...colourings.map(({ name, values }) => `${name} ${values[point] ?? '(none)'}`),
    ].join(' · ');

  const switches = (
    <span class="switches">
      <Switch
        names={colourings.map(({ name }) => name)}
        value={colouredBy}
        onPick={setColouredBy}
      />
      {projection.hasNeighbourhoods(rows) && (
        <Switch names={['PCA', 'UMAP']} value={layout} onPick={setLayout} />
      )}
    </span>
  );
  return (
    <Card title="Embeddings" aside={switches}>
      <div onPointerLeave={() => setPointedAt(undefined)}>
        <Plot config={config} label="Sampled embeddings in two dimensions" />
      </div>
      {chosen ? (
        <Legend entries={legend} />
      ) : (
        <p class="quiet">A run with --labels FILE colours them.</p>
      )}
      <output class="quiet clipped">
        {pointedAt === undefined ? `${which} nodes. ${how}` : describe(pointedAt)}
      </output>
    </Card>
  );
}

function Switch(props: {
  names: string[];
  value: string;
  onPick(name: string): void;
}): JSX.Element {
  return (
    <span class="switch">
      {props.names.map((name) => (
        <button
          key={name}
          type="button"
          aria-pressed={name === props.value}
          onClick={() => props.onPick(name)}
        >
          {name === name.toUpperCase() ? name : words(name)}
        </button>
      ))}
    </span>
  );
}

/** Works only while it is wanted, and carries on from where it paused. */
function useNeighbourLayout(
  rows: projection.Rows,
  wanted: boolean,
): { points?: projection.Rows; done: boolean } {
  const layouts = useMemo(() => projection.neighbourLayouts(rows), [rows]);
  const [state, setState] = useState<{ points?: projection.Rows; done: boolean }>({ done: false });

  useEffect(() => {
    if (!wanted || state.done) return;
    const timer = setTimeout(() => {
      const { value: points = state.points, done = false } = layouts.next();
      setState({ points, done });
    });
    return () => clearTimeout(timer);
  }, [layouts, wanted, state]);
  return state;
}

function configOf(
  points: projection.Rows,
  colours: string[],
  onPoint: (index: number | undefined) => void,
): PlotConfig {
  const axis = { display: false, bounds: 'data' } as const;
  const dataset = {
    data: points.map(([x, y]) => ({ x, y })),
    backgroundColor: colours,
    borderWidth: 0,
    pointRadius: points.length <= FEW_POINTS ? 5 : 2.75,
    pointHitRadius: 6,
    pointHoverRadius: 7,
    clip: false as const,
  };
  return {
    type: 'scatter',
    data: { datasets: [dataset] },
    options: {
      layout: { padding: 12 },
      scales: { x: axis, y: axis },
      interaction: { mode: 'nearest', intersect: true },
      plugins: { tooltip: { enabled: false } },
      onHover: (_event, [nearest]) => onPoint(nearest?.index),
    },
  };
}
