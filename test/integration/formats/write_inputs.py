"""Saves one graph, and data about its nodes, as each Python library would. Usage: FOLDER"""

import json
import os
import sys

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse

os.chdir(sys.argv[1])
random = np.random.default_rng(0)

NODES = 30
graph = nx.gnm_random_graph(NODES, 120, seed=1, directed=True)
for _, _, attributes in graph.edges(data=True):
    attributes["weight"] = int(random.integers(1, 40)) / 4

features = random.integers(0, 100, (NODES, 3))
labels = random.integers(0, 4, NODES)
for node, attributes in graph.nodes(data=True):
    attributes.update(zip("abc", features[node].tolist()), community=int(labels[node]))

with open("expected.json", "w") as file:
    edges = list(graph.edges(data="weight"))
    json.dump({"edges": edges, "features": features.tolist(), "labels": labels.tolist()}, file)

for folder in ["graphs", "attributed", "features", "labels"]:
    os.mkdir(folder)

frame = nx.to_pandas_edgelist(graph)
frame.to_csv("graphs/pandas.csv")
frame.to_csv("graphs/german.csv", sep=";", decimal=",", index=False, encoding="utf-16")
frame.to_csv("graphs/pandas.tsv.gz", sep="\t", index=False, header=False)
for codec in ["none", "snappy", "gzip", "zstd", "brotli", "lz4"]:
    frame.to_parquet(f"graphs/{codec}.parquet", compression=codec, row_group_size=50)
frame.astype({"source": str, "target": "category"}).to_parquet("graphs/text.parquet")

nx.write_edgelist(graph, "graphs/networkx.edgelist")
nx.write_weighted_edgelist(graph, "graphs/networkx.txt")
np.save("graphs/rows.npy", frame.to_numpy())
np.savetxt("graphs/savetxt.txt", frame.to_numpy())
np.savez("graphs/index.npz", edge_index=frame.to_numpy(int).T[:2], edge_weight=frame["weight"])

adjacency = nx.to_scipy_sparse_array(graph)
np.save("graphs/dense.npy", adjacency.toarray())
for layout in ["csr", "csc", "coo"]:
    sparse.save_npz(f"graphs/{layout}.npz", adjacency.asformat(layout))
scipy.io.mmwrite("graphs/sparse.mtx", adjacency)
scipy.io.mmwrite("graphs/dense.mtx", adjacency.toarray())

nx.write_gml(graph, "attributed/networkx.gml")
nx.write_graphml(graph, "attributed/networkx.graphml")
with open("attributed/node-link.json", "w") as file:
    json.dump(nx.node_link_data(graph), file)
np.savez_compressed(
    "attributed/benchmark.npz",
    **{f"adj_{part}": getattr(adjacency, part) for part in ["data", "indices", "indptr", "shape"]},
    attr_matrix=features,
    labels=labels,
    metadata={"pickled": True},
)

for kind in ["f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"]:
    np.save(f"features/little-{kind}.npy", np.asfortranarray(features.astype(f"<{kind}")))
    np.save(f"features/big-{kind}.npy", features.astype(f">{kind}"))
if np.finfo(np.longdouble).nmant == 63:
    np.save("features/extended.npy", features.astype(np.longdouble))
sparse.save_npz("features/sparse.npz", sparse.csr_matrix(features))

table = pd.DataFrame(features).sample(frac=1, random_state=0)
table.to_csv("features/index.csv")
table.rename(columns=str).to_parquet("features/index.parquet")
vectors = pd.DataFrame({"nodeId": table.index, "features": table.to_numpy().tolist()})
vectors.to_parquet("features/lists.parquet")
vectors.to_csv("features/lists.csv")

np.save("labels/integers.npy", labels)
np.save("labels/text.npy", labels.astype(str))
np.save("labels/one-hot.npy", np.eye(4, dtype=bool)[labels])
pd.Series(labels, name="kind").to_csv("labels/series.csv")
pd.DataFrame({"id": range(NODES), "y": labels.astype(float)})[::-1].to_parquet("labels/y.parquet")
