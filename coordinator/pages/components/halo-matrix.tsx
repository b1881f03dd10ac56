import type { JSX } from 'preact';
import type { Report } from '../../results/report.js';
import { bytes, sum } from '../format.js';
import { Card } from './card.js';

/** Beyond this many shards, neighbouring ranks share a row. */
const MOST_ROWS = 16;
const MOST_ROWS_WITH_TEXT = 5;

export function HaloMatrix({ report: { workers, haloBytes } }: { report: Report }): JSX.Element {
  const size = Math.ceil(workers.length / MOST_ROWS);
  const groups = Array.from({ length: Math.ceil(workers.length / size) }, (_, group) => {
    const [first, end] = [group * size, Math.min((group + 1) * size, workers.length)];
    return { first, end, name: end - first > 1 ? `${first}–${end - 1}` : String(first) };
  });

  const sent = groups.map((from) => {
    const senders = workers.slice(from.first, from.end);
    return groups.map((to) =>
      sum(senders.flatMap(({ sentBytes }) => sentBytes.slice(to.first, to.end))),
    );
  });
  const most = Math.max(...sent.flat());
  const hasText = groups.length <= MOST_ROWS_WITH_TEXT;

  const cell = (amount: number, from: string, to: string): JSX.Element => (
    <td
      key={to}
      title={`Shard ${from} to shard ${to}: ${bytes(amount)}`}
      style={amount > 0 ? { background: `rgb(59 118 232 / ${(0.55 * amount) / most})` } : {}}
    >
      {hasText && amount > 0 && bytes(amount)}
    </td>
  );
  return (
    <Card
      title="Halo traffic"
      aside={<span class="quiet">{bytes(haloBytes)}, from row to column</span>}
    >
      <table class="matrix">
        <thead>
          <tr>
            <th>Shard</th>
            {groups.map(({ name }) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {groups.map(({ name, first }, row) => (
            <tr key={name}>
              <th title={workers[first].id}>{name}</th>
              {sent[row].map((amount, column) => cell(amount, name, groups[column].name))}
            </tr>
          ))}
        </tbody>
      </table>
    </Card>
  );
}
