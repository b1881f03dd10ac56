import { z } from 'zod';
import { sendToOwners } from '../../engine/algorithms/mail.js';
import { slotsByGlobalId } from '../../engine/algorithms/reshape-graph.js';
import { BatchRunner } from '../../engine/collections/batch-runner.js';
import { cutIntoParts } from '../../engine/collections/parts.js';
import { toTensor } from '../../engine/context.js';
import { Parameters } from '../../engine/layers/parameters.js';
import { variablesOf } from '../../engine/training/loop.js';
import { decodeGiven } from '../../engine/training/model-file.js';
import { expectTensor, loadVariables } from '../../engine/training/weights.js';
import { badInput } from '../../graph/errors.js';
import { pick } from '../../graph/pick.js';
import { defineEncoding } from '../encodings/declaration.js';
import { width } from '../option-types.js';
import {
  type EncoderSizes,
  encodeParts,
  encodingBytes,
  gfseEncoder,
  SIZES,
  SIZES_TENSOR,
} from './gfse-encoder.js';

const PARTS_AT_ONCE = 32;

/**
 * A saved GFSE encoder as an encoding. It comes with `--from`, and stays in the model that it
 * feeds.
 */
export const gfseEncoding = defineEncoding({
  name: 'gfse',
  summary: 'What a pretrained encoder makes of the structure around each node',
  options: z.object({ dimensions: width(64, 'As the encoder was trained') }),

  direction: () => 'undirected',
  traffic: () => 0,
  memory: ({ dimensions }, shape) => encodingBytes(shape, dimensions),

  kind: 'structural',
  pretrained: true,
  width: ({ dimensions }) => dimensions,
  encode(context, { dimensions }) {
    const { saved, start } = decodeGiven(context.task.model);
    const weights = saved?.weights ?? start;
    if (!weights?.has(SIZES_TENSOR)) {
      throw badInput(
        'encoding=gfse needs an encoder. Run gfse first, and name its results in --from.',
      );
    }

    const values = expectTensor(weights, SIZES_TENSOR, [SIZES.length]);
    const sizes = Object.fromEntries(SIZES.map((name, i) => [name, values[i]])) as EncoderSizes;
    if (sizes.dimensions !== dimensions) {
      throw badInput(
        `The encoder gives ${sizes.dimensions} columns. Write ` +
          `encoding=gfse:dimensions=${sizes.dimensions}.`,
      );
    }

    const { collection } = cutIntoParts(context, sizes.partSize);
    const runner = new BatchRunner(context, collection, PARTS_AT_ONCE);
    const parameters = new Parameters(0, '');
    gfseEncoder(runner.empty(), parameters, sizes);
    loadVariables(variablesOf(parameters.all), weights);

    const { rows, matrix } = encodeParts(runner, parameters, sizes);
    const owned = sendToOwners(context.graph, pick(slotsByGlobalId(context.graph), rows), matrix);
    return { values: toTensor(owned), metrics: { parts: collection.graphs }, notes: [] };
  },
});
