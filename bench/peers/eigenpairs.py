"""The smallest eigenpairs of a connected graph's normalised Laplacian, by eigsh and by lobpcg.

Usage: eigenpairs.py EDGES COUNT TOLERANCE. Both work in float32, which is their faster form, and
lobpcg is stopped once it has taken as long as eigsh did.
"""
import json
import sys
import time

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh, lobpcg

path, count, tolerance = sys.argv[1], int(sys.argv[2]), float(sys.argv[3])
ends = pd.read_csv(path, sep=r"\s+", comment="#", header=None).to_numpy()
ids, ends = np.unique(ends, return_inverse=True)
one_way = sp.csr_matrix((np.ones(len(ends)), ends.T), (len(ids), len(ids)))
adjacency = one_way.maximum(one_way.T)
roots = np.sqrt(np.asarray(adjacency.sum(1)).ravel())
exact = (sp.diags(1 / roots) @ adjacency @ sp.diags(1 / roots)).tocsr()
smoothing = exact.astype(np.float32)
random = np.random.default_rng(0)


class OutOfTime(Exception):
    pass


def measure(solve):
    start = time.perf_counter()
    values, vectors = solve()
    seconds = time.perf_counter() - start
    residual = np.linalg.norm(exact @ vectors - vectors * values, axis=0).max()
    eigenvalues = np.sort(1 - values.astype(float))[-count:].tolist()
    return {"seconds": seconds, "residual": float(residual), "eigenvalues": eigenvalues}


def by_eigsh():
    start = random.standard_normal(len(ids), np.float32)
    return eigsh(smoothing, count + 1, which="LA", ncv=3 * count, tol=tolerance, v0=start)


def by_lobpcg(seconds):
    deadline = time.perf_counter() + seconds

    def multiply(block):
        if time.perf_counter() > deadline:
            raise OutOfTime
        return smoothing @ block

    block = random.standard_normal((len(ids), count), np.float32)
    trivial = (roots / np.linalg.norm(roots)).astype(np.float32)[:, None]
    return lobpcg(multiply, block, Y=trivial, tol=tolerance, maxiter=10_000)


results = {"eigsh": measure(by_eigsh)}
try:
    results["lobpcg"] = measure(lambda: by_lobpcg(results["eigsh"]["seconds"]))
except OutOfTime:
    pass
print(json.dumps(results))
