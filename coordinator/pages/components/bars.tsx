import type { JSX } from 'preact';
import { sum } from '../format.js';

export interface Bar {
  readonly name: string;
  /** Shown at its end. */
  readonly text: string;
  readonly pieces: readonly { value: number; colour?: string; title?: string }[];
}

/** Stacked bars on one scale, from zero. They are HTML, so that long names can be cut short. */
export function Bars({ bars }: { bars: readonly Bar[] }): JSX.Element {
  const longest = Math.max(...bars.map(({ pieces }) => sum(pieces.map(({ value }) => value))));
  const widthOf = (value: number): string => `${value > 0 ? (100 * value) / longest : 0}%`;

  return (
    <ul class="bars">
      {bars.map(({ name, text, pieces }) => (
        <li>
          <span class="clipped" title={name}>
            {name}
          </span>
          <span class="track">
            {pieces.map(({ value, colour, title }) => (
              <i title={title} style={{ width: widthOf(value), background: colour }} />
            ))}
          </span>
          <span class="amount">{text}</span>
        </li>
      ))}
    </ul>
  );
}
