import { perceptronOn } from '../probe.js';

export default [perceptronOn('laplacian-pe:dimensions=128', 'cora', 'public')];
