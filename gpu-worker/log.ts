import { type Logger, pino } from 'pino';

export type { Logger };

/** JSON lines on standard error, written at once so that a crash loses none. */
export function createLog(level: string, bindings: Record<string, string>): Logger {
  const options = {
    level,
    base: bindings,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  return pino(options, pino.destination({ dest: 2, sync: true }));
}
