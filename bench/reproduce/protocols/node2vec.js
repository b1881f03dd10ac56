import { perceptronOn } from '../probe.js';

export default [perceptronOn('node2vec', 'cora', 'public')];
