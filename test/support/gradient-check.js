import assert from 'node:assert/strict';
import { onWorkers } from './engine-cluster.js';

/** Runs on each worker. Compares the gradient along random directions with central differences. */
function directionalDerivatives(context, engine, { source, step }) {
  const { tf, differentiate, randomBlock } = engine;
  const { graph, cluster } = context;
  let key = 0;

  // Rows are this worker's own. A shared input is one that all workers hold, like a parameter.
  const inputs = [];
  const input = (ids, width) => ({
    value: randomBlock(ids, width, ++key),
    direction: randomBlock(ids, width, ++key),
  });
  const given = {
    ...engine,
    graph,
    cluster,
    inputs: (...declared) => inputs.push(...declared),
    rows: (width) => input(graph.globalIds, width),
    shared: (count, width) =>
      input(
        new Int32Array(count).map((_, i) => i),
        width,
      ),
  };
  const compute = engine.evaluate(source)(given);

  const lossAt = (values) => {
    const output = compute(values);
    const flat = tf.reshape(output, [
      output.shape[0],
      output.shape.slice(1).reduce((a, b) => a * b, 1),
    ]);
    return tf.sum(
      tf.mul(
        flat,
        randomBlock(
          new Int32Array(flat.shape[0]).map((_, i) => i),
          flat.shape[1],
          99,
        ),
      ),
    );
  };
  const total = (scalar) => cluster.sum(scalar.dataSync()[0]);

  const values = inputs.map(({ value }) => value);
  const { gradients } = differentiate(() => [lossAt(values)], values);
  return inputs.map(({ value, direction }, index) => {
    const moved = (by) => total(lossAt(values.with(index, tf.add(value, tf.mul(direction, by)))));
    return {
      analytic: total(tf.sum(tf.mul(gradients[index], direction))),
      numeric: (moved(step) - moved(-step)) / (2 * step),
      scale: Math.sqrt(total(tf.sum(tf.square(gradients[index])))),
    };
  });
}

/**
 * Holds a computation's gradients to finite differences.
 *
 * @param setUp - travels as text. It gets the engine's exports with `graph`, `cluster`, and
 *   `inputs(rows(width), shared(rows, width), ...)` to declare the inputs; it returns a function
 *   from those inputs to a tensor.
 */
export async function assertGradients(
  workers,
  data,
  setUp,
  { step = 2e-3, tolerance = 0.02 } = {},
) {
  const { value } = await onWorkers(workers, data, directionalDerivatives, {
    source: String(setUp),
    step,
  });

  assert.ok(value.length > 0, 'no input was declared');
  value.forEach(({ analytic, numeric, scale }, index) => {
    assert.ok(
      scale > 0 && Math.abs(analytic - numeric) <= tolerance * scale,
      `input ${index} on ${workers} workers: ${analytic} by the tape, ${numeric} by differences`,
    );
  });
}
