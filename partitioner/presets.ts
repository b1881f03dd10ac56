export const PRESET_NAMES = ['fast', 'default', 'strong'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

/** How hard one run of local search tries. */
export interface SearchEffort {
  /** The most sweeps over the boundary at one level. */
  readonly rounds: number;
  /** Moves that one search may make without reaching its best cut again. */
  readonly patience: number;
  /** Arcs that fruitless moves may visit at one level, as a multiple of the level's arcs. */
  readonly waste: number;
}

export interface Preset {
  /** Sweeps of label propagation for each level of a skewed graph. */
  readonly clusterRounds: number;
  /** The most initial partitions to choose among. */
  readonly attempts: number;
  /** Regions grown for each bisection. */
  readonly growths: number;
  readonly search: SearchEffort;
  /** Further cycles that coarsen within the parts and refine again. */
  readonly cycles: number;
  readonly volumeRounds: number;
}

export const PRESETS: Record<PresetName, Preset> = {
  fast: {
    clusterRounds: 2,
    attempts: 1,
    growths: 3,
    search: { rounds: 2, patience: 8, waste: 0.1 },
    cycles: 0,
    volumeRounds: 2,
  },
  default: {
    clusterRounds: 2,
    attempts: 4,
    growths: 6,
    search: { rounds: 4, patience: 24, waste: 0.5 },
    cycles: 0,
    volumeRounds: 8,
  },
  strong: {
    clusterRounds: 4,
    attempts: 16,
    growths: 12,
    search: { rounds: 10, patience: 100, waste: 4 },
    cycles: 3,
    volumeRounds: 24,
  },
};
