// Keeps a nearest-neighbour index of a job's embeddings as they arrive from Kafka, and answers each
// node id on standard input with the nodes most like it.
//
//     halograph run fastrp edges.csv --kafka 127.0.0.1:9092 --topic embeddings
//     echo 35 | node examples/similar.js 127.0.0.1:9092 embeddings
import { createInterface } from 'node:readline';
import { consume } from 'halograph';

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Exact cosine search. For millions of nodes, put an approximate index such as HNSW here. */
class NeighbourIndex {
  #vectors = new Map();

  /** A later version of a node replaces the earlier one. */
  set(node, embedding) {
    const length = Math.sqrt(dot(embedding, embedding)) || 1;
    this.#vectors.set(
      node,
      embedding.map((value) => value / length),
    );
  }

  nearest(node, count) {
    const query = this.#vectors.get(node);
    if (!query) return undefined;

    const best = [];
    for (const [other, vector] of this.#vectors) {
      const similarity = dot(query, vector);
      if (other === node || similarity <= best[count - 1]?.similarity) continue;
      best.push({ node: other, similarity });
      best.sort((a, b) => b.similarity - a.similarity).splice(count);
    }
    return best;
  }
}

const [brokers = '127.0.0.1:9092', topic = 'embeddings'] = process.argv.slice(2);
const index = new NeighbourIndex();
for await (const { node, embedding } of consume({ brokers, topic })) index.set(node, embedding);

for await (const node of createInterface({ input: process.stdin })) {
  const found = index.nearest(node, 5)?.map((it) => `${it.node} (${it.similarity.toFixed(2)})`);
  console.log(found ? `${node} is like ${found.join(', ')}` : `${node} is not in the graph`);
}
