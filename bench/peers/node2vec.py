"""node2vec at p = q = 1 in gensim's fastest form: NumPy walks, and training from a corpus file.

Usage: node2vec.py EDGES.csv OUT.npy OPTIONS_JSON THREADS. Nodes are 0 to N - 1, each with an edge.
"""
import json
import os
import sys
import time

import numpy as np
import pyarrow as pa
import pyarrow.csv
import scipy.sparse as sp
from gensim.models import Word2Vec

edges_path, out_path, options, threads = sys.argv[1:]
options = json.loads(options)
start = time.perf_counter()

source, target = (column.to_numpy() for column in pyarrow.csv.read_csv(edges_path).columns)
nodes = int(max(source.max(), target.max())) + 1
one_way = sp.csr_matrix((np.ones(len(source), np.int8), (source, target)), (nodes, nodes))
graph = one_way + one_way.T
degrees = np.diff(graph.indptr)

random = np.random.default_rng(0)
steps = [np.concatenate([random.permutation(nodes) for _ in range(options["walks"])])]
while len(steps) < options["length"]:
    here = steps[-1]
    steps.append(graph.indices[graph.indptr[here] + random.integers(degrees[here])])

corpus = out_path + ".walks"
layout = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
pyarrow.csv.write_csv(pa.table({str(i): step for i, step in enumerate(steps)}), corpus, layout)

model = Word2Vec(
    vector_size=options["dimensions"],
    window=options["window"],
    negative=options["negatives"],
    sg=1,
    sample=0,
    min_count=1,
    workers=int(threads),
)
counts = sum(np.bincount(step, minlength=nodes) for step in steps)
model.build_vocab_from_freq({str(node): int(count) for node, count in enumerate(counts)})
prepared = time.perf_counter()

model.train(corpus_file=corpus, total_words=int(counts.sum()), epochs=1)
trained = time.perf_counter()

np.save(out_path, model.wv[[str(node) for node in range(nodes)]])
os.remove(corpus)
print(json.dumps({"walks": prepared - start, "training": trained - prepared}))
