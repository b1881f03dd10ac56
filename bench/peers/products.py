"""Times one SpMM or GEMM per request, on raw arrays in the folder given."""

import json
import sys
import time
import warnings
from functools import cache
from pathlib import Path

import numpy as np

WIDTH = 128
folder = Path(sys.argv[1])


@cache
def array(name, dtype=np.float32):
    return np.fromfile(folder / name, dtype)


@cache
def prepare(kernel):
    x = array("x").reshape(-1, WIDTH)
    if kernel == "openblas":
        out = np.zeros_like(x)
        return lambda: np.matmul(x, array("weights").reshape(WIDTH, WIDTH), out=out)

    parts = array("values"), array("columns", np.int32), array("offsets", np.int32)
    if kernel == "scipy":
        import scipy.sparse

        matrix = scipy.sparse.csr_matrix(parts, shape=(len(x), len(x)))
        return lambda: matrix @ x

    import torch

    warnings.simplefilter("ignore")
    matrix = torch.sparse_csr_tensor(*map(torch.from_numpy, reversed(parts)), (len(x), len(x)))
    dense = torch.from_numpy(x)
    if kernel == "torch":
        return lambda: (matrix @ dense).numpy()
    return lambda: torch.sparse.mm(matrix, dense, "sum").numpy()


for line in sys.stdin:
    request = json.loads(line)
    run = prepare(request["kernel"])
    start = time.perf_counter()
    result = run()
    seconds = time.perf_counter() - start
    sample = result.ravel()[:: request["stride"]].tolist()
    print(json.dumps({"seconds": seconds, "sample": sample}), flush=True)
    del result
