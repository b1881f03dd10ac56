import { decodeSafetensors } from '../../dist/engine/training/safetensors.js';

/** The files of a run's saved model, as a later job receives them. */
export const modelOf = ({ files }) =>
  Object.fromEntries(
    Object.entries(files).map(([name, bytes]) => [name.replace('model/', ''), bytes]),
  );

/** The same to start from, as `--from` gives it. */
export const startFrom = ({ files }) => ({
  'weights.safetensors': files['model/weights.safetensors'],
});

export const weightsOf = ({ files }) =>
  decodeSafetensors(files['model/weights.safetensors'], '').tensors;
