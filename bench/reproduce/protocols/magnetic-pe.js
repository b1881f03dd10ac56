import { perceptronOn } from '../probe.js';

export default [perceptronOn('magnetic-pe:dimensions=32:normalised=true', 'chameleon', 'geom-0')];
