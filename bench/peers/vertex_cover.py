"""Prints the halo rows of a partition in two, and the rows that would travel with partial sums.

usage: vertex_cover.py EDGES PARTS
With partial sums, a minimum vertex cover of the cut travels each way. By König's theorem it is as
large as a maximum matching.
"""

import json
import sys

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

part = pd.read_csv(sys.argv[2], index_col=0).sort_index()["part"].to_numpy()
edges = pd.read_csv(sys.argv[1]).to_numpy()
cut = edges[part[edges[:, 0]] != part[edges[:, 1]]]
first, second = np.where(part[cut[:, :1]] == 0, cut, cut[:, ::-1]).T
matching = maximum_bipartite_matching(csr_array((np.ones(len(cut)), (first, second))))
print(json.dumps({"halo": len(np.unique(cut)), "cover": 2 * int((matching >= 0).sum())}))
