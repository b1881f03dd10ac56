"""GINE and GRIT as Halograph builds them, on a Halograph model's weights."""

import torch
import torch.nn.functional as F
from torch import nn
from torch_geometric.nn import GINEConv, global_add_pool
from torch_geometric.utils import scatter, softmax


def linear(weights, name):
    inputs, outputs = weights[f"{name}.weight"].shape
    layer = nn.Linear(inputs, outputs, bias=f"{name}.bias" in weights)
    layer.weight.data = weights[f"{name}.weight"].T.contiguous()
    if layer.bias is not None:
        layer.bias.data = weights[f"{name}.bias"][0]
    return layer


def embedding(weights, name):
    return nn.Embedding.from_pretrained(weights[f"{name}.weight"], freeze=False)


def batch_norm(weights, name):
    layer = nn.BatchNorm1d(weights[f"{name}.scale"].shape[1])
    layer.weight.data, layer.bias.data, layer.running_mean, layer.running_var = (
        weights[f"{name}.{part}"][0] for part in ("scale", "shift", "mean", "variance")
    )
    return layer


def perceptron(weights, name, depth):
    layers = [part for i in range(depth) for part in (nn.ReLU(), linear(weights, f"{name}.{i}"))]
    return nn.Sequential(*layers[1:])


class Head(nn.Module):
    def __init__(self, weights):
        super().__init__()
        self.layers = perceptron(weights, "head", 3)
        self.size = next(value.item() for name, value in weights.items() if "typicalSize" in name)

    def forward(self, x, batch):
        return self.layers(global_add_pool(x, batch.batch) / self.size)[:, 0]


class Gin(nn.Module):
    def __init__(self, weights, options):
        super().__init__()
        self.atoms, self.bonds = embedding(weights, "input"), embedding(weights, "edges")
        self.bias = nn.Parameter(weights["input.bias"])
        self.convolutions, self.norms = nn.ModuleList(), nn.ModuleList()
        for name in (f"layers.{i}" for i in range(options["layers"])):
            convolution = GINEConv(nn.Identity(), train_eps=True)
            convolution.eps.data = weights[f"{name}.own"][0] - 1
            # The constructor would draw the perceptron's weights again.
            convolution.nn = nn.Sequential(
                linear(weights, f"{name}.hidden"),
                batch_norm(weights, f"{name}.norm"),
                nn.ReLU(),
                linear(weights, f"{name}.output"),
            )
            self.convolutions.append(convolution)
            self.norms.append(batch_norm(weights, f"{name}.last"))
        self.head = Head(weights)

    def forward(self, batch):
        h, e = self.atoms(batch.x) + self.bias, self.bonds(batch.edge_attr)
        for convolve, normalise in zip(self.convolutions, self.norms):
            h = h + F.relu(normalise(convolve(h, batch.edge_index, e)))
        return self.head(h, batch)


class GritLayer(nn.Module):
    def __init__(self, weights, name, heads):
        super().__init__()
        self.heads = heads
        for part in ("query", "key", "value", "terms", "output", "pairOutput"):
            setattr(self, part, linear(weights, f"{name}.{part}"))
        for part in ("score", "pairValue", "plain", "byDegree"):
            setattr(self, part, nn.Parameter(weights[f"{name}.{part}"]))
        for part in ("first", "second", "pairs"):
            setattr(self, part, batch_norm(weights, f"{name}.norms.{part}"))
        self.feed_forward = perceptron(weights, f"{name}.feedForward", 2)

    def forward(self, x, e, batch, is_last):
        i, j = batch.pair_index
        each = x.shape[1] // self.heads
        scale, bias = self.terms(e).chunk(2, dim=1)
        t = (self.query(x).index_select(0, i) + self.key(x).index_select(0, j)) * scale
        g = F.relu(t * torch.rsqrt(t.abs() + 0.01) + bias)

        by_head = g.view(-1, self.heads, each)
        scores = (by_head * self.score.view(self.heads, each)).sum(2).clamp(-5, 5)
        a = softmax(scores, i, num_nodes=len(x)).unsqueeze(2)
        values = self.value(x).index_select(0, j).view_as(by_head)
        of_pairs = torch.einsum(
            "nhc,hcd->nhd", scatter(a * by_head, i), self.pairValue.view(self.heads, each, each)
        )
        heard = (scatter(a * values, i) + of_pairs).flatten(1)

        h = self.first(x + self.output(heard * (self.plain + batch.log_degree * self.byDegree)))
        x = self.second(h + self.feed_forward(h))
        return x, e if is_last else self.pairs(e + self.pairOutput(g))


class Grit(nn.Module):
    def __init__(self, weights, options):
        super().__init__()
        self.atoms, self.bonds = embedding(weights, "nodes"), embedding(weights, "edges")
        self.node_walks, self.pair_walks = linear(weights, "nodeWalks"), linear(weights, "pairWalks")
        self.layers = nn.ModuleList(
            GritLayer(weights, f"layers.{i}", options["heads"]) for i in range(options["layers"])
        )
        self.head = Head(weights)

    def forward(self, batch):
        i, j = batch.pair_index
        x = self.atoms(batch.x) + self.node_walks(batch.walks[i == j])
        bonded = batch.pair_bond >= 0
        e = self.pair_walks(batch.walks).index_add(
            0, bonded.nonzero()[:, 0], self.bonds(batch.pair_bond[bonded])
        )
        for layer in self.layers:
            x, e = layer(x, e, batch, layer is self.layers[-1])
        return self.head(x, batch)
