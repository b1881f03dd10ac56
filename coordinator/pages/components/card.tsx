import type { ComponentChildren, JSX } from 'preact';

interface CardProps {
  readonly title: string;
  /** Shown beside the title. */
  readonly aside?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ title, aside, children }: CardProps): JSX.Element {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export type Pairs = readonly (readonly [name: string, value: string])[];

/** @param look - `tiles` for a few headline figures */
export function Facts({ pairs, look }: { pairs: Pairs; look?: 'tiles' }): JSX.Element {
  return (
    <dl class={look ?? 'facts'}>
      {pairs.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Legend({ entries }: { entries: Pairs }): JSX.Element {
  return (
    <ul class="legend">
      {entries.map(([name, background]) => (
        <li key={name} title={name}>
          <i style={{ background }} />
          {name}
        </li>
      ))}
    </ul>
  );
}

export function Notes({ notes }: { notes: readonly string[] }): JSX.Element | null {
  if (notes.length === 0) return null;
  return (
    <ul class="note">
      {[...new Set(notes)].map((note) => (
        <li key={note}>{note}</li>
      ))}
    </ul>
  );
}

export function Brand(): JSX.Element {
  return (
    <span class="brand">
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <circle cx="12" cy="12" r="10.5" fill="none" stroke-width="2" stroke-dasharray="4.2 2.4" />
        <path d="M12 7.5 7.8 14.8h8.4z" fill="none" stroke-width="1.4" />
        <path d="M12 7.5h0M7.8 14.8h0M16.2 14.8h0" stroke-width="4.4" stroke-linecap="round" />
      </svg>
      Halograph
    </span>
  );
}
