/** The figures that a method reports as it goes, in bounded memory. */
import type { Progress } from '../../proto/generated/v1.js';

export const MOST_POINTS = 1000;
const MOST_CURVES = 16;

export interface Curve {
  /** What the steps count: `epochs`, `iterations`, ... */
  readonly phase: string;
  /** The least distance between points, once they have been thinned. The newest is exempt. */
  spacing: number;
  points: { readonly step: number; readonly values: Readonly<Record<string, number>> }[];
}

export function addProgress(curves: Curve[], { phase, done: step, metrics }: Progress): void {
  const entries = Object.entries(metrics);
  if (entries.length === 0) return;

  let curve = curves.find((each) => each.phase === phase);
  if (!curve) {
    curve = { phase, spacing: 0, points: [] };
    if (curves.push(curve) > MOST_CURVES) curves.shift();
  }

  // A job that resumes from a checkpoint repeats the steps after it.
  const { points, spacing } = curve;
  while (points.length > 0 && points[points.length - 1].step >= step) points.pop();
  if (points.length === 0) curve.spacing = 0;

  const [previous, newest] = points.slice(-2);
  if (newest && newest.step - previous.step < spacing) points.pop();

  const rounded = entries.map(([name, value]) => [name, Number(value.toPrecision(6))]);
  if (points.push({ step, values: Object.fromEntries(rounded) }) > MOST_POINTS) thin(curve);
}

/** The count is odd, so both ends stay. */
function thin(curve: Curve): void {
  const points = curve.points.filter((_point, index) => index % 2 === 0);
  const intervals = points.length - 1;
  curve.points = points;
  curve.spacing = Math.round((points[intervals].step - points[0].step) / intervals);
}
