"""Prints PyTorch Geometric's outputs and gradients for the problem in the given folder."""

import json
import sys
from pathlib import Path

import torch
import torch.nn.functional as F
from safetensors.torch import load_file

sys.path.append(str(Path(__file__).parents[3] / "bench/peers"))
from pyg_models import Network  # noqa: E402

answers = {}
for folder in Path(sys.argv[1]).iterdir():
    problem = json.loads((folder / "problem.json").read_text())
    model = json.loads((folder / "model.json").read_text())
    x, y, train = (torch.tensor(problem[name]) for name in ("x", "y", "train"))

    network = Network(model["method"], model["options"], x.shape[1], 2)
    network.load(load_file(folder / "weights.safetensors"))
    logits = network(x, torch.tensor(problem["arcs"]).T)
    F.cross_entropy(logits[train], y[train]).backward()

    gradients = {
        name: (weight.grad.T if name.endswith("weight") else weight.grad).flatten().tolist()
        for name, weight in network.by_our_names()
    }
    answers[folder.name] = {"chances": logits.softmax(1)[:, 1].tolist(), "gradients": gradients}

print(json.dumps(answers))
