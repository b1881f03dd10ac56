import assert from 'node:assert/strict';

/** Gives a function that sums the series of one metric whose labels include these. */
export function parseMetrics(text) {
  const samples = [...text.matchAll(/^(\w+)(\{.*\})? (\S+)$/gm)];
  return (name, labels = {}) => {
    const pairs = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
    const matching = samples.filter(
      ([, own, ownLabels = '']) => own === name && pairs.every((pair) => ownLabels.includes(pair)),
    );
    assert.ok(matching.length > 0, `there is no ${name} with ${pairs}`);
    return matching.reduce((sum, sample) => sum + Number(sample[3]), 0);
  };
}
