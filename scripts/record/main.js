// npm run record [-- release]
// Rewrites what is generated from the declarations: the method reference and the SDK's type
// reports. With `release`, it also keeps this version's names, protocol and stored files for later
// ones to honour.
import { writeFileSync } from 'node:fs';
import { methodReference, REFERENCE_PAGE } from './method-reference.js';
import { recordRelease } from './release.js';
import { ENTRY_POINTS, reportTypes } from './type-reports.js';

writeFileSync(REFERENCE_PAGE, methodReference());
for (const entry of Object.keys(ENTRY_POINTS)) reportTypes(entry, { update: true });
if (process.argv[2] === 'release') await recordRelease();
