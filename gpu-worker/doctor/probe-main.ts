/** Opens the TensorFlow device and prints what came of it, in a process that is free to crash. */
import { openDevice } from '../devices/device.js';
import { requirePackage } from '../devices/tensorflow/package.js';

try {
  requirePackage();
  console.log(JSON.stringify({ device: await openDevice({ device: 'tensorflow', threads: 1 }) }));
} catch (error) {
  console.log(JSON.stringify({ failure: (error as Error).message }));
}
