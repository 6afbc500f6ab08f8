"""From a graph in memory to a `Network`: labels, and rows of node numbers.

    pandas, polars, Arrow, arrays, lists ─► frames ─► Frame ─► numbering, direction ─► table ────────┐
    sparse and dense matrices ─► matrix ─────────────────────────────────────────────────────────────┼─► Network
    NetworkX, igraph ─► graphs ──────────────────────────────────────────────────────────────────────┘

Read `network.py` first, then `detect.py`. No library but NumPy is imported: an object of another can only exist if
the caller has imported it.
"""
