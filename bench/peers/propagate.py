"""Files to embeddings with pandas and SciPy: propagate.py DATASET OUT HOPS."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

dataset, out, hops = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])


def normalised_adjacency(nodes):
    edges = pd.read_csv(dataset / "edges.csv", engine="pyarrow", dtype=np.int32)
    ones = np.ones(len(edges), dtype=np.float32)
    a = sp.csr_matrix((ones, (edges["source"], edges["target"])), shape=(nodes, nodes))
    a = a + a.T + sp.identity(nodes, dtype=np.float32, format="csr")

    degrees = np.diff(a.indptr)
    scale = (degrees**-0.5).astype(np.float32)
    a.data = np.repeat(scale, degrees) * scale[a.indices]
    return a


# The features are read last, which keeps the peak of memory lowest.
features = dataset / "features.npy"
adjacency = normalised_adjacency(len(np.load(features, mmap_mode="r")))
x = np.load(features)
for _ in range(hops):
    x = adjacency @ x

out.mkdir(exist_ok=True)
np.save(out / "embeddings.npy", x)
