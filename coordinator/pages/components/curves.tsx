import type { JSX } from 'preact';
import type { Curve } from '../../monitoring/curves.js';
import { categoryColour } from '../colours.js';
import { figure, words } from '../format.js';
import { Card, Legend } from './card.js';
import { Plot, type PlotConfig } from './plot.js';

/** Values that span more than this ratio get a logarithmic axis. */
const WIDEST_LINEAR_RANGE = 1000;
const FEW_POINTS = 30;

export function Curves({ curves }: { curves: readonly Curve[] }): JSX.Element {
  const cards = curves.flatMap((curve) =>
    [...panelsOf(curve)].map(([panel, names]) => {
      const title = curves.length > 1 ? `${panel}, ${curve.phase}` : panel;
      const entries = names.map((name, index) => [labelOf(name), categoryColour(index)] as const);
      return (
        <Card
          key={title}
          title={title}
          aside={entries[0][0] !== panel && <Legend entries={entries} />}
        >
          <Plot config={configOf(curve, names)} label={`${panel} over ${curve.phase}`} />
        </Card>
      );
    }),
  );
  return <>{cards}</>;
}

/** Figures share a panel only where they share a scale. */
function panelsOf(curve: Curve): Map<string, string[]> {
  const panels = new Map<string, string[]>();
  for (const name of new Set(curve.points.flatMap(({ values }) => Object.keys(values)))) {
    let panel = words(name);
    if (/^(validationL|l)oss$/.test(name)) panel = 'Loss';
    else if (/^validation(Accuracy|.*F1|Auc)$/.test(name)) panel = 'Validation';
    panels.set(panel, [...(panels.get(panel) ?? []), name]);
  }
  return panels;
}

function labelOf(name: string): string {
  if (name === 'loss') return 'Training';
  return name === 'validationLoss' ? 'Validation' : words(name.replace(/^validation/, ''));
}

function configOf({ phase, points }: Curve, names: readonly string[]): PlotConfig {
  const all = points.flatMap(({ values }) => names.map((name) => values[name]));
  const least = Math.min(...all);
  const isWide = least > 0 && Math.max(...all) / least > WIDEST_LINEAR_RANGE;

  const datasets = names.map((name, index) => ({
    label: labelOf(name),
    data: points.map(({ step, values }) => ({ x: step, y: values[name] })),
    borderColor: categoryColour(index),
    backgroundColor: categoryColour(index),
    borderWidth: 1.75,
    pointRadius: points.length <= FEW_POINTS ? 2 : 0,
  }));
  return {
    type: 'line',
    data: { datasets },
    options: {
      interaction: { mode: 'index', intersect: false },
      scales: {
        x: {
          type: 'linear',
          bounds: 'data',
          min: 0,
          grid: { display: false },
          title: { display: true, text: phase, padding: 0 },
          ticks: { precision: 0, maxTicksLimit: 8, maxRotation: 0 },
        },
        y: {
          type: isWide ? 'logarithmic' : 'linear',
          border: { display: false },
          ticks: {
            maxTicksLimit: 6,
            ...(isWide && { callback: (y) => Number(y).toExponential(0) }),
          },
        },
      },
      plugins: {
        tooltip: {
          callbacks: {
            label: ({ dataset, parsed }) => `${dataset.label}: ${figure(parsed.y ?? 0)}`,
          },
        },
      },
    },
  };
}
