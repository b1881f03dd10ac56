import { join } from 'node:path';

const folder = process.env.HALOGRAPH_DATA;

/** Test options that skip, visibly, when the public datasets are not at hand. */
export const needsData = { skip: folder ? false : 'set HALOGRAPH_DATA to the dataset folder' };

export const dataPath = (...parts) => join(folder, ...parts);
