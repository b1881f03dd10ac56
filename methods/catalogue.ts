/** Every built-in method, loaded at once, for whatever lists or tests them all. */
import { BUILT_IN_NAMES, loadMethod } from './registry.js';

export { findMethod } from './registry.js';

export const catalogue = await Promise.all(BUILT_IN_NAMES.map(loadMethod));
