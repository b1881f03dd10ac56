export { communities } from './communities.js';
export { mesh } from './mesh.js';
export type { GeneratorOptions } from './options.js';
export { type PlantedGraph, plantedFeatures } from './planted.js';
export { GENERATORS, type GeneratorKind, writeGenerated } from './write.js';
