/** The chance that a positive's score is above a negative's. A tie counts as a loss. */
export function auc(positives, negatives) {
  const [higher, lower] = [positives, negatives].map((scores) => Float64Array.from(scores).sort());
  let [below, wins] = [0, 0];
  for (const score of higher) {
    while (below < lower.length && lower[below] < score) below++;
    wins += below;
  }
  return wins / higher.length / lower.length;
}
