"""Reads graphs and pairs of samples as JSON, and answers with NetworkX's PageRank and SciPy's t-test."""

import json
import sys

import networkx
from scipy import stats


def page_rank(graph):
    directed = networkx.DiGraph()
    directed.add_nodes_from(range(graph["nodes"]))
    directed.add_edges_from(graph["edges"])
    ranks = networkx.pagerank(directed, tol=1e-15, max_iter=1000)
    return [ranks[node] for node in range(graph["nodes"])]


def t_test(a, b):
    outcome = stats.ttest_ind(a, b)
    return {"t": outcome.statistic, "p": outcome.pvalue}


def interval(sample):
    outcome = stats.ttest_1samp(sample, 0).confidence_interval()
    return [outcome.low, outcome.high]


asked = json.load(sys.stdin)
answers = {
    "ranks": [page_rank(graph) for graph in asked.get("graphs", [])],
    "tests": [t_test(*pair) for pair in asked.get("pairs", [])],
    "intervals": [interval(sample) for sample in asked.get("samples", [])],
}
json.dump(answers, sys.stdout)
