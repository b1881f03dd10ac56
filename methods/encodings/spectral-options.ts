import { z } from 'zod';
import { count } from '../option-types.js';

export const solverOptions = {
  tolerance: z
    .number()
    .positive()
    .max(0.1)
    .default(1e-5)
    .describe(
      'The largest residual ‖L v − λ v‖ to accept; for D − A, as a share of the mean degree',
    ),
  iterations: count(1000, 'The most rounds of the eigensolver'),
};
