#!/bin/sh
# deploy/install.sh FOLDER
# Packs this checkout, and installs the package there with its locked dependencies and its compiled
# kernels. The images hold nothing else of Halograph. The command is FOLDER/bin/halograph.
set -eu
umask 022

mkdir -p "${1:?Give the folder to install into.}"
target=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."

[ -d node_modules ] || npm ci --ignore-scripts --no-audit --no-fund
node scripts/setup.js

# A container cannot compile the kernels later, and would be slow for good.
kernels=$(node --input-type=module --eval "
  const { buildAddon } = await import('./dist/gpu-worker/devices/cpu/addon-build.js');
  console.log(await buildAddon(console.error));
")

package=$(npm pack --ignore-scripts --silent --pack-destination "$target")
cp package-lock.json "$target"
cd "$target"
tar --extract --gzip --no-same-owner --strip-components 1 --file "$package"
rm "$package"
npm ci --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund

mkdir -p bin build
cp -R "$kernels" build/
ln -sf ../dist/cli/main.js bin/halograph
chmod -R a+rX .
