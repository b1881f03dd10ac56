/** Settings that several methods' presets share. */

/** A short run on molecules, whose sizes and noise suit no dropout and a falling rate. */
export const MOLECULES = {
  dropout: 0,
  learningRate: 2e-3,
  weightDecay: 0,
  epochs: 10,
  patience: 0,
  warmup: 1,
  anneal: true,
} as const;
