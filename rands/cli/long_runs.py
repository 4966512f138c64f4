"""The options of the commands that run a model."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from rands.errors import InputError

Workers = Annotated[int | None, Option(help="The processes that run replications.  [default: 1]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run them on the Dask cluster with this scheduler.")]
Journal = Annotated[Path | None, Option(metavar="FILE", help="Record every replication; the same command resumes.")]
Timeout = Annotated[float | None, Option(metavar="SECONDS", help="The longest that one replication may take.")]
Progress = Annotated[
    bool | None, Option("--progress/--no-progress", help="Show a bar.  [default: on a terminal]", show_default=False)
]


@contextlib.contextmanager
def running_on(scheduler: str | None) -> Iterator[Any]:
    """Gives the executor, if any. Meanwhile what a model prints goes to standard error, and leaves the result clean."""
    with contextlib.redirect_stdout(sys.stderr):
        if scheduler is None:
            yield None
            return
        try:
            from distributed import Client

            client = Client(scheduler, timeout=10, set_as_default=False)
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'rands[cluster]'.") from None
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {scheduler!r}: {error}") from None
        with client:
            yield client
