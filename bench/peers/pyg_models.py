"""PyTorch Geometric's GCN, GraphSAGE and GAT, shaped like ours and able to load our weights."""

import warnings

import torch
import torch.nn.functional as F
from torch_geometric.nn import GATConv, GCNConv, SAGEConv
from torch_geometric.utils import to_torch_csr_tensor, to_undirected

warnings.simplefilter("ignore")

# Our name for each parameter of a layer. Our matrices are [inputs, outputs].
NAMES = {
    "gcn": {"lin.weight": "weight", "bias": "bias"},
    "sage": {
        "lin_l.weight": "neighbours.weight",
        "lin_l.bias": "neighbours.bias",
        "lin_r.weight": "own.weight",
    },
    "gat": {"lin.weight": "weight", "att_dst": "receiver", "att_src": "sender", "bias": "bias"},
}


def adjacency(edges, nodes):
    return to_torch_csr_tensor(to_undirected(edges, num_nodes=nodes), size=(nodes, nodes))


class Network(torch.nn.Module):
    def __init__(self, method, options, inputs, classes):
        super().__init__()
        self.method, self.options = method, options
        widths = [inputs] + [options["dimensions"]] * (options["layers"] - 1) + [classes]
        self.layers = torch.nn.ModuleList(
            self.layer(a, b, index == len(widths) - 2)
            for index, (a, b) in enumerate(zip(widths, widths[1:]))
        )

    def layer(self, inputs, outputs, last):
        if self.method == "gcn":
            return GCNConv(inputs, outputs, cached=True)
        if self.method == "sage":
            return SAGEConv(inputs, outputs)
        heads = 1 if last else self.options["heads"]
        return GATConv(inputs, outputs // heads, heads)

    def forward(self, x, graph):
        activation = F.elu if self.method == "gat" else F.relu
        x = F.dropout(x, self.options["inputDropout"], self.training)
        for layer in self.layers[:-1]:
            x = F.dropout(activation(layer(x, graph)), self.options["dropout"], self.training)
        return self.layers[-1](x, graph)

    def by_our_names(self):
        for index, layer in enumerate(self.layers):
            for name, parameter in layer.named_parameters():
                yield f"layers.{index}.{NAMES[self.method][name]}", parameter

    def load(self, weights):
        for name, parameter in self.by_our_names():
            ours = weights[name]
            parameter.data = (ours.T if name.endswith("weight") else ours).reshape(parameter.shape)
