type Check = (options: { dimensions: number; heads: number }) => boolean;

/** The arguments of `refine` for a schema whose heads share its dimensions evenly. */
export const HEADS_DIVIDE: [Check, { path: string[]; message: string }] = [
  ({ dimensions, heads }) => dimensions % heads === 0,
  { path: ['heads'], message: 'it must divide dimensions' },
];
