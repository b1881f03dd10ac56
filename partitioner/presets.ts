export const PRESET_NAMES = ['fast', 'default', 'strong'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

/** How hard refinement tries at one level. */
export interface SearchEffort {
  /** The most sweeps over the boundary. */
  readonly rounds: number;
  /** Moves that one search may make without reaching its best cut again. */
  readonly patience: number;
  /** Arcs that may be spent on moves that are undone, as a multiple of the level's arcs. */
  readonly waste: number;
  /** The loss that a search may start with, as a fraction of what holds its first node. */
  readonly seedLoss: number;
  /** The most times that parts are overfilled and then rebalanced. */
  readonly overfills: number;
  /** A level with more nodes than this is searched no further once an overfill has helped. */
  readonly thoroughNodes?: number;
}

export interface Preset {
  /** Sweeps of label propagation for each level of a network. */
  readonly clusterRounds: number;
  /** Levels of a mesh with more nodes than this shrink fourfold, which saves time. */
  readonly quadNodes: number;
  /** Regions grown for each bisection. */
  readonly growths: number;
  /** Arcs that initial partitions may visit, as a multiple of the graph's. One is always made. */
  readonly initialWork: number;
  /** A graph with far fewer arcs than this is partitioned several times, and the best is kept. */
  readonly repeatArcs: number;
  /** Further cycles that coarsen within the parts and refine again. */
  readonly cycles: number;
  /** A mesh repays long searches. In a network, full parts are what blocks good moves. */
  readonly mesh: SearchEffort;
  readonly network: SearchEffort;
  /** The same for the volume objective, whose moves cost far more to rate in a network. */
  readonly meshVolume: SearchEffort;
  readonly networkVolume: SearchEffort;
}

export const PRESETS: Record<PresetName, Preset> = {
  fast: {
    clusterRounds: 1,
    quadNodes: 20_000,
    growths: 3,
    initialWork: 0.01,
    repeatArcs: 0,
    cycles: 0,
    mesh: { rounds: 2, patience: 8, waste: 0.02, seedLoss: 0, overfills: 0 },
    network: { rounds: 1, patience: 0, waste: 0, seedLoss: 0, overfills: 1 },
    meshVolume: { rounds: 2, patience: 8, waste: 0.02, seedLoss: 0, overfills: 0 },
    networkVolume: { rounds: 1, patience: 0, waste: 0, seedLoss: 0, overfills: 0 },
  },
  default: {
    clusterRounds: 2,
    quadNodes: 20_000,
    growths: 6,
    initialWork: 0.03,
    repeatArcs: 800_000,
    cycles: 0,
    mesh: { rounds: 3, patience: 16, waste: 0.06, seedLoss: 0.5, overfills: 0 },
    network: { rounds: 2, patience: 8, waste: 0.02, seedLoss: 0, overfills: 1, thoroughNodes: 1e5 },
    networkVolume: { rounds: 3, patience: 8, waste: 0.02, seedLoss: 0, overfills: 0 },
    meshVolume: { rounds: 6, patience: 24, waste: 0.3, seedLoss: 0.5, overfills: 0 },
  },
  strong: {
    clusterRounds: 5,
    quadNodes: Infinity,
    growths: 12,
    initialWork: 0.5,
    repeatArcs: 6_000_000,
    cycles: 3,
    mesh: { rounds: 8, patience: 100, waste: 2, seedLoss: 0.5, overfills: 1 },
    network: { rounds: 4, patience: 30, waste: 0.2, seedLoss: 0.3, overfills: 3 },
    networkVolume: { rounds: 8, patience: 16, waste: 0.1, seedLoss: 0.5, overfills: 0 },
    meshVolume: { rounds: 10, patience: 60, waste: 1.5, seedLoss: 0.5, overfills: 0 },
  },
};
