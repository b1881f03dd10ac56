"""Scores the Halograph model in RESULTS on ZINC, then trains it on, and prints each epoch's time.

usage: molecule_train.py DATASET RESULTS
An epoch is a pass over the training graphs and one over the validation graphs.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from molecule_models import Gin, Grit
from safetensors.torch import load_file
from torch_geometric.data import Data
from torch_geometric.loader import DataLoader

folder, results = Path(sys.argv[1]), Path(sys.argv[2])
model = json.loads((results / "model/model.json").read_text())
options, target = model["options"], model["target"]


def read(name):
    return pd.read_csv(next(folder.glob(f"ZINC_{name}.txt*")), header=None).to_numpy().squeeze()


def categories(name, columns):
    place = {int(column["category"]): i for i, column in enumerate(model[columns])}
    return torch.tensor([place[value] for value in read(name)])


def with_pairs(graph):
    nodes = graph.num_nodes
    bonds = torch.full((nodes, nodes), -1)
    bonds[tuple(graph.edge_index)] = graph.edge_attr
    degrees = (bonds >= 0).sum(1, keepdim=True)
    step = (bonds >= 0) / degrees.clamp(min=1)
    walks = [torch.linalg.matrix_power(step, power) for power in range(options["steps"])]
    graph.walks = torch.stack(walks, dim=2).flatten(0, 1)
    graph.pair_index = torch.cartesian_prod(torch.arange(nodes), torch.arange(nodes)).T
    graph.pair_bond, graph.log_degree = bonds.flatten(), degrees.log1p()
    return graph


ends, graph_of = read("A") - 1, read("graph_indicator") - 1
atoms, bonds = categories("node_labels", "nodeColumns"), categories("edge_labels", "edgeColumns")
ids = np.arange(graph_of[-1] + 2)
first_node, first_edge = np.searchsorted(graph_of, ids), np.searchsorted(graph_of[ends[:, 0]], ids)
graphs = [
    Data(
        x=atoms[first_node[g] : first_node[g + 1]],
        edge_index=torch.tensor(ends[first_edge[g] : first_edge[g + 1]].T - first_node[g]),
        edge_attr=bonds[first_edge[g] : first_edge[g + 1]],
        y=float((y - target["mean"]) / target["deviation"]),
    )
    for g, y in enumerate(read("graph_attributes"))
]
if model["method"] == "grit":
    graphs = [with_pairs(graph) for graph in graphs]

split = pd.read_csv(folder / "splits/default.csv")
train, validation = (
    DataLoader([graphs[g] for g in split.graph[split.split == name]], options["batchSize"], shuffle)
    for name, shuffle in (("train", True), ("val", False))
)
weights = load_file(results / "model/weights.safetensors")
network = {"gin": Gin, "grit": Grit}[model["method"]](weights, options)
optimiser = torch.optim.Adam(network.parameters(), options["learningRate"], fused=True)


@torch.no_grad()
def validation_error():
    network.eval()
    errors = torch.cat([(network(batch) - batch.y).abs() for batch in validation])
    return errors.mean().item() * target["deviation"]


error, epochs = validation_error(), []
for _ in range(options["epochs"]):
    start = time.perf_counter()
    network.train()
    for batch in train:
        optimiser.zero_grad()
        (network(batch) - batch.y).abs().mean().backward()
        optimiser.step()
    validation_error()
    epochs.append(time.perf_counter() - start)

print(json.dumps({"epochs": epochs, "validationMae": error}))
