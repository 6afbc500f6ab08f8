"""What NetworkX is told of the backend `betwixt`.

Every `import networkx` runs this, so it stands outside the package and imports nothing.
"""

_TIES = """\
Weights are the decimals that they print as, and ties between paths are exact: 0.1 + 0.2 ties with 0.3. NetworkX adds
floats, and so misses such ties. Where they are common, as in a grid with weights of one decimal, most scores differ.
Weights that are zero, negative or infinite are declined."""
_WEIGHTS = "Weights that are zero, negative or infinite are declined."
_DOCS = {
    "betweenness_centrality": _TIES,
    "betweenness_centrality_subset": _TIES,
    "closeness_centrality": f"{_WEIGHTS} So is `sp`.",
    "eccentricity": f"{_WEIGHTS} So is `sp`.",
    "edge_betweenness_centrality": _TIES,
    "edge_betweenness_centrality_subset": f"{_TIES}\nWhere shortest paths tie, each gets an equal share of its pair. "
    "NetworkX shares by predecessor there,\nso its scores differ.",
    "harmonic_centrality": f"{_WEIGHTS} So are `sources` that leave a node out.",
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "betwixt",
        "project": "betwixt-graph",
        "package": "betwixt",
        "short_summary": "Exact centrality of large graphs, in Rust, on every core or on a cluster.",
        "description": _TIES,
        "default_config": {
            # HOST:PORT of a coordinator, which then gets the jobs, and the file that holds its token.
            "coordinator": None,
            "token_file": None,
            # As in `betwixt.run`.
            "threads": None,
            "progress": None,
        },
        "functions": {name: {"additional_docs": docs} for name, docs in _DOCS.items()},
    }
