const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
const ACRONYMS = /\b(auc|f1|mae|rmse|r2|nmi|ari)\b/g;

export const count = (value: number): string => value.toLocaleString('en');

export const plural = (amount: number, noun: string): string =>
  `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function figure(value: number): string {
  if (Number.isInteger(value) || Math.abs(value) >= 1000) return count(Math.round(value));
  return Math.abs(value) < 1e-3 ? value.toExponential(2) : value.toPrecision(4);
}

export function bytes(amount: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(amount, 1)) / 10));
  const scaled = amount / 1024 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 100 ? 1 : 0)} ${UNITS[power]}`;
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${Math.round(1000 * Math.max(seconds, 0))} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;

  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** `validationMacroF1` becomes "Validation macro F1". */
export function words(name: string): string {
  const spaced = name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`).trim();
  return spaced.replace(ACRONYMS, upper).replace(/^./, upper);
}

const upper = (text: string): string => text.toUpperCase();

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
