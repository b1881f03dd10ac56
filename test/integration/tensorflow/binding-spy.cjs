// Preloaded into every process and thread of the suite, to watch the real binding at work.
//
// It counts the bytes that cross between JavaScript and TensorFlow in `globalThis.bindingTraffic`,
// and appends each new kind of call to the file that HALOGRAPH_TEST_CALLS names.
const { appendFileSync } = require('node:fs');

const INT32 = 3;
/** Shapes and axes are no longer than this. Anything longer is data. */
const LONGEST_SHAPE = 8;

function watch(binding) {
  const traffic = { uploads: 0, uploadedBytes: 0, downloads: 0, downloadedBytes: 0, operations: 0 };
  globalThis.bindingTraffic = () => ({ ...traffic, alive: binding.getNumOfTensors() });

  const tensors = new Map();
  const remember = (id, shape, dtype, onHost) => {
    const bulky = shape.reduce((size, length) => size * length, 1) > LONGEST_SHAPE;
    tensors.set(id, { dtype, bulky, onHost });
    return tensors.get(id);
  };
  const seen = new Set();

  const spies = {
    createTensor(shape, dtype, values) {
      const id = binding.createTensor(shape, dtype, values);
      // The binding leaves int32 on the host and copies the rest to the device.
      if (remember(id, shape, dtype, dtype === INT32).bulky || dtype !== INT32) {
        traffic.uploads++;
        traffic.uploadedBytes += values.byteLength;
      }
      return id;
    },

    deleteTensor(id) {
      tensors.delete(id);
      binding.deleteTensor(id);
    },

    tensorDataSync(id) {
      const values = binding.tensorDataSync(id);
      traffic.downloads++;
      traffic.downloadedBytes += values.byteLength;
      return values;
    },

    executeOp(name, attributes, ids, count) {
      const results = binding.executeOp(name, attributes, ids, count);
      traffic.operations++;

      const inputs = ids.map((id) => tensors.get(id));
      const outputs = results.map(({ id, shape, dtype }) => remember(id, shape, dtype, false));
      const call = `${JSON.stringify({ name, inputs, outputs })}\n`;
      if (!seen.has(call)) appendFileSync(process.env.HALOGRAPH_TEST_CALLS, call);
      seen.add(call);
      return results;
    },
  };

  const members = Object.getOwnPropertyNames(binding).map((name) => [name, binding[name]]);
  return { ...Object.fromEntries(members), ...spies };
}

const { dlopen } = process;
process.dlopen = (module, path, ...flags) => {
  dlopen(module, path, ...flags);
  if (path.endsWith('tfjs_binding.node')) module.exports = watch(module.exports);
};
