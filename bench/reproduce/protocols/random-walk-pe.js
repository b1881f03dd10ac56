import { onCsl } from '../csl.js';

export default [onCsl('random-walk-pe', '8 steps', { dimensions: 8 }, { paper: '100' })];
