"""Checks that the installed package works on this platform: its kernels, its files, and its errors."""

import platform
import tempfile
from pathlib import Path

import betwixt
import numpy as np

DIMENSIONS = 9
NODES = 2**DIMENSIONS
HYPERCUBE = [(node, node | 1 << bit) for node in range(NODES) for bit in range(DIMENSIONS) if not node >> bit & 1]
# All nodes are alike, and the paths from one to the others pass this many inner nodes. A pair counts once.
BETWEENNESS = (DIMENSIONS * NODES / 2 - (NODES - 1)) / 2


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scores = betwixt.run(HYPERCUBE, output=folder / "scores.csv.zst", checkpoint=folder / "checkpoint")
        np.testing.assert_allclose(scores["betweenness"], np.full(NODES, BETWEENNESS), rtol=1e-12)
        assert (folder / "scores.csv.zst").stat().st_size > 0
        assert not any("cannot be locked" in note for note in scores.notes), scores.notes

        plain = betwixt.run(HYPERCUBE, simd="scalar")
        assert plain["betweenness"].tobytes() == scores["betweenness"].tobytes()

        with np.testing.assert_raises_regex(ValueError, "missing.csv"):
            betwixt.run(folder / "missing.csv")
    print(f"{betwixt.__file__} works on {platform.system()} {platform.machine()}, with {scores.stats['simd']}")


if __name__ == "__main__":
    main()
