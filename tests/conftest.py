import os

# The matrices here are small, and threads only slow them down. This has to come before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from typing import NamedTuple

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from rands.cli.app import main

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, max_examples=12, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command in this process. Text is split at spaces; a list is its arguments, and anything else is one."""

    def run(*parts):
        words = [
            word
            for part in parts
            for word in (part.split() if isinstance(part, str) else part if isinstance(part, list) else [str(part)])
        ]
        with pytest.raises(SystemExit) as exit_:
            main(words)
        return Outcome(exit_.value.code, *capsys.readouterr())

    return run
