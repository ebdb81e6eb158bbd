"""Names for annotations. They resolve at run time too, and NumPy and pandas are imported when first used."""

from __future__ import annotations

import importlib
import sys
from typing import TYPE_CHECKING, Any

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

if TYPE_CHECKING:
    import numpy
    import numpy.typing as arrays
    import pandas
    from distributed import Client
    from matplotlib.axes import Axes
else:

    class _Later:
        def __init__(self, module: str) -> None:
            self._module = module

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(importlib.import_module(self._module), name)

    numpy = _Later("numpy")
    arrays = _Later("numpy.typing")
    pandas = _Later("pandas")
    # These are optional, and may not be installed.
    Client = Axes = Any

__all__ = ["Axes", "Client", "Unpack", "arrays", "numpy", "pandas"]
