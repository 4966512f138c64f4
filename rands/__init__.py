"""Ranking and selection: which of several noisy simulated systems is best?

The names in `__all__`, which __init__.pyi lists, are the public interface; the modules behind them may change.
"""

import lazy_loader

__version__ = "0.1.0"

# Each name loads on first use, so a worker that needs only the model's caller starts without SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
