// Builds the native CPU kernels ahead of their first use. A machine that cannot build them still
// installs, and runs on the slow path.
import { existsSync } from 'node:fs';

const builder = new URL('../dist/gpu-worker/devices/cpu/addon-build.js', import.meta.url);

// A fresh clone has no dist yet. Its setup comes back here once it has.
if (existsSync(builder)) {
  const { buildAddon } = await import(builder);
  await buildAddon(console.error).catch((error) => {
    if (error.cause?.stderr) console.error(error.cause.stderr);
    console.error(`The CPU kernels were not built, so runs will be slow. ${error.message}`);
  });
}
