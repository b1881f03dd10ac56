"""partition_kaminpar.py GRAPH PARTS SEED OUT: KaMinPar's default preset on one thread."""

import json
import sys
import time

import kaminpar

path, parts, seed, out = sys.argv[1:]
graph = kaminpar.load_graph(path, kaminpar.GraphFileFormat.METIS)
kaminpar.reseed(int(seed))
partitioner = kaminpar.KaMinPar(1, kaminpar.default_context())

start = time.perf_counter()
part_of = partitioner.compute_partition(graph, int(parts), 0.03)
seconds = time.perf_counter() - start

with open(out, "w") as file:
    file.write("\n".join(map(str, part_of)) + "\n")
print(json.dumps({"seconds": seconds}))
