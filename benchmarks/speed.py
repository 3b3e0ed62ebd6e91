"""Time for whole processes."""

import tempfile

from benchmarks.common import seconds, table
from tests.support import SAMPLES, run_cli


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        job = "halftone", SAMPLES / "astronaut.png", "-o", "-"
        options = {"env": {"NUMBA_CACHE_DIR": cache}, "check": True}
        rows = [
            ["first run", seconds(run_cli, *job, runs=1, **options)],
            ["warm", seconds(run_cli, *job, runs=5, **options)],
        ]
    table(["halftone, 512 x 512, 8,000 cells", "seconds"], rows)
