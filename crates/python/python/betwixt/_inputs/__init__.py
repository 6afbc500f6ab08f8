"""From a graph in memory to a `Network`: labels, and rows of node numbers.

    pandas, polars, Arrow, arrays, lists ─► frames ─► Frame ─► numbering, direction ─► table ────────┐
    sparse and dense matrices ─► matrix ─────────────────────────────────────────────────────────────┼─► Network
    NetworkX, igraph ─► graphs ──────────────────────────────────────────────────────────────────────┘

A GeoDataFrame whose graph is in its lines goes through `features` alone, and the extension module reads it as a layer.

Read `network.py` first, then `detect.py`. No library but NumPy is imported: an object of another can only exist if
the caller has imported it.
"""
