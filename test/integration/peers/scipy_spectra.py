"""Answers a JSON file of questions about spectra and cluster scores, by SciPy and scikit-learn."""
import json
import sys

import numpy as np
import scipy.linalg
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score


def spectrum(question):
    """The smallest eigenvalues, and how far the given vectors lie outside their eigenspace."""
    nodes, skipped = question["nodes"], question["skipped"]
    arcs = np.zeros((nodes, nodes))
    arcs[question["sources"], question["targets"]] = question["weights"]
    weights = np.maximum(arcs, arcs.T)
    degrees = weights.sum(1)
    vectors = np.reshape(question["vectors"], (nodes, -1))

    if question["method"] == "magnetic-pe":
        turns = 0.25 * (np.sign(arcs) - np.sign(arcs.T))
        laplacian = np.diag(degrees) - weights * np.exp(2j * np.pi * turns)
        real, imaginary = np.hsplit(vectors, 2)
        vectors = real + 1j * imaginary
    else:
        scales = np.where(degrees > 0, degrees, np.inf) ** -0.5
        laplacian = np.eye(nodes) - scales[:, None] * weights * scales

    end = skipped + vectors.shape[1]
    values, basis = scipy.linalg.eigh(laplacian, subset_by_index=[0, end + 30])
    basis = basis[:, values <= values[end - 1] + 1e-4]
    outside = vectors - basis @ (basis.conj().T @ vectors)
    return {"values": values[skipped:end].tolist(), "outside": np.linalg.norm(outside, axis=0).max()}


def scores(question):
    a, b = question["a"], question["b"]
    return [adjusted_mutual_info_score(a, b), normalized_mutual_info_score(a, b, average_method="geometric")]


with open(sys.argv[1]) as file:
    questions = json.load(file)
print(json.dumps([spectrum(each) if "method" in each else scores(each) for each in questions]))
