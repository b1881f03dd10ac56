"""Trains as the Halograph model in RESULTS was trained, and prints each epoch's time.

usage: pyg_train.py DATASET SPLIT RESULTS
An epoch is one optimiser step and one validation pass. The last line also gives the validation
loss of the Halograph model's weights in this network.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse
import torch
import torch.nn.functional as F
from pyg_models import Network, adjacency
from safetensors.torch import load_file

folder, split_name, results = Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3])
model = json.loads((results / "model/model.json").read_text())
options = model["options"]

if (folder / "features.npy").exists():
    x = torch.from_numpy(np.load(folder / "features.npy"))
else:
    x = torch.from_numpy(scipy.sparse.load_npz(folder / "features.npz").toarray())
if options["features"] == "sum":
    x = F.normalize(x, p=1)

edges = pd.read_csv(next(folder.glob("edges.csv*"))).to_numpy().T
graph = adjacency(torch.tensor(edges), len(x))
del edges
y = torch.tensor(pd.read_csv(folder / "labels.csv", index_col=0).sort_index()["label"].to_numpy())
split = pd.read_csv(folder / f"splits/{split_name}.csv")
train, validation = (
    torch.tensor(split.node[split.split == name].to_numpy()) for name in ("train", "val")
)

network = Network(model["method"], options, x.shape[1], len(model["target"]["names"]))
optimiser = torch.optim.Adam(
    network.parameters(), options["learningRate"], weight_decay=options["weightDecay"]
)


@torch.no_grad()
def validation_loss():
    network.eval()
    return F.cross_entropy(network(x, graph)[validation], y[validation]).item()


epochs = []
for _ in range(options["epochs"]):
    start = time.perf_counter()
    network.train()
    optimiser.zero_grad()
    F.cross_entropy(network(x, graph)[train], y[train]).backward()
    optimiser.step()
    validation_loss()
    epochs.append(time.perf_counter() - start)

network.load(load_file(results / "model/weights.safetensors"))
print(json.dumps({"epochs": epochs, "validationLoss": validation_loss()}))
