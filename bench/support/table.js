/** Rows of text as a Markdown table, padded as the formatter pads it. */
export function alignedTable(header, rows) {
  const widths = header.map((name, i) => Math.max(3, name.length, ...rows.map((r) => r[i].length)));
  const line = (cells) => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

/** Rows of like objects as a Markdown table, headed by their keys. */
export function markdownTable(rows) {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  return alignedTable(
    keys.map((key) => key[0].toUpperCase() + key.slice(1)),
    rows.map((row) => keys.map((key) => String(row[key] ?? ''))),
  );
}

export const seconds = (value) => `${value.toPrecision(3)} s`;
export const gigabytes = (bytes) => `${(bytes / 1e9).toFixed(2)} GB`;
export const times = (ratio) => `${ratio.toFixed(2)}×`;
