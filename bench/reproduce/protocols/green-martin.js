// The paper's scores are those of a graph transformer fed with these kernels. This only checks
// that they tell apart what return chances do.
import { onCsl } from '../csl.js';

export default ['green', 'martin'].map((kernel) =>
  onCsl('green-martin', kernel, { kernel, dimensions: 9 }),
);
