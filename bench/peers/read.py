"""An edge list to CSR with pandas and SciPy. Usage: read.py FILE integer|text c|pyarrow"""

import json
import resource
import sys
import time

import numpy as np
import pandas as pd
from scipy import sparse

path, ids, engine = sys.argv[1:]
start = time.perf_counter()

if ids == "integer":
    frame = pd.read_csv(path, engine=engine, dtype=np.int32)
    sources, targets = frame["source"].to_numpy(), frame["target"].to_numpy()
    nodes = int(max(sources.max(), targets.max())) + 1
else:
    backend = {"dtype_backend": "pyarrow"} if engine == "pyarrow" else {}
    frame = pd.read_csv(path, engine=engine, **backend)
    codes, names = pd.factorize(pd.concat([frame["source"], frame["target"]], ignore_index=True))
    sources, targets = np.split(codes.astype(np.int32), 2)
    nodes = len(names)
del frame

# Building sorts each row and merges repeats, as Halograph does.
entries = np.ones(len(sources), dtype=bool)
matrix = sparse.csr_array((entries, (sources, targets)), shape=(nodes, nodes))
seconds = time.perf_counter() - start
peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

degrees = np.diff(matrix.indptr).astype(np.int64)
answer = [int(matrix.nnz), int(degrees[matrix.indices].sum())]
print(json.dumps({"seconds": seconds, "peakBytes": peak, "answer": answer}))
