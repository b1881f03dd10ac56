import type { Colouring, Sample } from '../../results/preview.js';
import { categoryColour, NAMED_COLOURS, NO_VALUE, rampColour } from '../colours.js';
import type { Pairs } from '../components/card.js';
import { figure } from '../format.js';

const RAMP_STOPS = [0, 0.25, 0.5, 0.75, 1];

export interface Painting {
  /** By sampled node. */
  readonly colours: string[];
  readonly legend: Pairs;
}

export function paint({ ids, colourings }: Sample, chosen: Colouring | undefined): Painting {
  if (!chosen) return { colours: ids.map(() => categoryColour(0)), legend: [] };

  // A class keeps its colour between the labels and the predictions.
  const isClass = ({ name }: Colouring): boolean => name === 'label' || name === 'prediction';
  const related = isClass(chosen) ? colourings.filter(isClass) : [chosen];
  const { values } = chosen;
  const { colourOf, legend } = values.some((value) => typeof value === 'number')
    ? byQuantile(values)
    : byCategory(related.flatMap((each) => each.values));

  return {
    colours: values.map((value) => (value === null ? NO_VALUE : colourOf(value))),
    legend: values.includes(null) ? [...legend, ['(none)', NO_VALUE]] : legend,
  };
}

interface Scale {
  colourOf(value: string | number): string;
  readonly legend: Pairs;
}

function byCategory(values: Colouring['values']): Scale {
  const counts = new Map<string | number, number>();
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);

  const commonest = [...counts].sort((a, b) => b[1] - a[1]).map(([name]) => name);
  const colours = new Map(commonest.map((name, index) => [name, categoryColour(index)]));
  const legend = [...colours]
    .slice(0, NAMED_COLOURS)
    .map(([name, colour]) => [String(name), colour] as const)
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));

  const others = colours.size - legend.length;
  if (others > 0) legend.push([`and ${others} more`, 'transparent']);
  return { colourOf: (value) => colours.get(value) ?? NO_VALUE, legend };
}

/** By rank rather than by size, so that a few outliers do not take the whole ramp. */
function byQuantile(values: Colouring['values']): Scale {
  const sorted = values.filter((value) => typeof value === 'number').sort((a, b) => a - b);
  const last = sorted.length - 1;
  const colourOf = (value: string | number): string =>
    rampColour(sorted.indexOf(Number(value)) / Math.max(last, 1));

  const stops = new Set(RAMP_STOPS.map((share) => sorted[Math.round(share * last)]));
  return { colourOf, legend: [...stops].map((value) => [figure(value), colourOf(value)]) };
}
