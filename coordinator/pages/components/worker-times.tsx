import type { JSX } from 'preact';
import type { WorkerReport } from '../../results/report.js';
import { categoryColour } from '../colours.js';
import { duration, sum, words } from '../format.js';
import { type Bar, Bars } from './bars.js';
import { Card, Legend } from './card.js';

/** In the order in which they happen, with the index of each one's colour. */
const PHASES: Readonly<Record<string, number>> = {
  fetch: 5,
  load: 2,
  compute: 0,
  wait: 1,
  write: 4,
  deliver: 7,
};
const OTHER_PHASE = 8;

const colourOf = (phase: string): string => categoryColour(PHASES[phase] ?? OTHER_PHASE);
const nameOf = (phase: string): string => (phase === 'wait' ? 'Wait for peers' : words(phase));

export function WorkerTimes({ workers }: { workers: readonly WorkerReport[] }): JSX.Element {
  const times = workers.map(({ seconds }): Record<string, number> => {
    const { compute = 0, wait = 0 } = seconds;
    return { ...seconds, compute: Math.max(0, compute - wait) };
  });
  const phases = [...new Set([PHASES, ...times].flatMap(Object.keys))].filter((phase) =>
    times.some((each) => each[phase] > 0),
  );

  const bars = workers.map(({ id }, rank): Bar => {
    const pieces = phases.map((phase) => {
      const value = times[rank][phase] ?? 0;
      return { value, colour: colourOf(phase), title: `${nameOf(phase)}: ${duration(value)}` };
    });
    return {
      name: workers.length > 1 ? `${rank}: ${id}` : id,
      pieces,
      text: duration(sum(Object.values(times[rank]))),
    };
  });
  return (
    <Card title="Time on each worker">
      <Bars bars={bars} />
      <Legend entries={phases.map((phase) => [nameOf(phase), colourOf(phase)])} />
    </Card>
  );
}
