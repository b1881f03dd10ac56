/** Colours that read on both a light and a dark page. */
const DISTINCT = [
  ...['#3b76e8', '#f08a24', '#1fa97a', '#e0485a', '#9163e0', '#22b3d1'],
  ...['#d9b310', '#e56fb8', '#86b83a', '#a06a42', '#5d6b8a', '#0d7377'],
];
/** Successive hues stay as far apart as they can. */
const GOLDEN_ANGLE = 137.508;

export const NAMED_COLOURS = DISTINCT.length;
export const NO_VALUE = '#a9b1bf';

export const categoryColour = (index: number): string =>
  DISTINCT[index] ?? `hsl(${Math.round(index * GOLDEN_ANGLE) % 360}, 55%, 60%)`;

/** From violet at 0, through green, to yellow at 1. */
export const rampColour = (share: number): string =>
  `hsl(${Math.round(265 - 215 * share)}, 65%, ${Math.round(42 + 12 * share)}%)`;
