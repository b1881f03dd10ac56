/** Rows of like objects as a Markdown table, headed by their keys. */
export function markdownTable(rows) {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  const line = (cells) => `| ${cells.join(' | ')} |`;

  return [
    line(keys.map((key) => key[0].toUpperCase() + key.slice(1))),
    line(keys.map(() => '---')),
    ...rows.map((row) => line(keys.map((key) => row[key] ?? ''))),
  ].join('\n');
}

export const seconds = (value) => `${value.toPrecision(3)} s`;
export const gigabytes = (bytes) => `${(bytes / 1e9).toFixed(2)} GB`;
export const times = (ratio) => `${ratio.toFixed(2)}×`;
