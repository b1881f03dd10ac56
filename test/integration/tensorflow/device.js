/** `gpu` under `npm run test:cuda`, and otherwise `tensorflow`. */
export const DEVICE = process.env.HALOGRAPH_TEST_DEVICE;

export const REPORTED_DEVICE =
  DEVICE === 'gpu' ? /^gpu \(TensorFlow 2\.9\.1 on / : /^(gpu|tensorflow) \(TensorFlow 2\.9\.1 on /;
