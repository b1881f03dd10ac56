"""Reads the results of one run in each format, and prints their ids and values. Usage: FOLDER"""

import json
import os
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(sys.argv[1])


def read_csv(path):
    return pd.read_csv(path, dtype={"node": str}, keep_default_na=False, index_col="node")


def result(ids, values):
    return {"ids": list(ids), "values": np.asarray(values, dtype=np.float32).tolist()}


array = np.load("npy/embeddings.npy")
assert array.dtype == np.float32

table = pq.read_table("parquet/embeddings.parquet")
assert table.schema.field("embedding").type.value_type == pa.float32()

frame = read_csv("csv/embeddings.csv")

with open("word2vec/embeddings.txt", encoding="utf-8") as file:
    header, *lines = [line.split() for line in file]
assert tuple(map(int, header)) == array.shape

results = {
    "npy": result(read_csv("npy/nodes.csv").index, array),
    "csv": result(frame.index, frame.to_numpy()),
    "parquet": result(table["node"].to_pylist(), table["embedding"].to_pylist()),
    "word2vec": result([line[0] for line in lines], [line[1:] for line in lines]),
}
print(json.dumps(results))
