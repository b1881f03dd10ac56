import { SAMPLERS } from '../../engine/trees/sample-forests.js';
import { choice, count } from '../option-types.js';

export const samplingOptions = {
  sampler: choice(
    SAMPLERS,
    'exact',
    'exact gives each worker the whole topology and whole trees; partitioned draws the same ' +
      'trees, more slowly, with only a shard on each; block is approximate',
  ),
  blocks: count(8, 'The blocks of the approximate sampler'),
};
