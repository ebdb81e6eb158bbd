"""Bit-parallel Monte Carlo for broadcast in multi-hop radio networks.

>>> import radiocast
>>> result = radiocast.run("grid:rows=8,cols=8", "bb:phi=2", trials=1e4, seed=1)
>>> result.trials, result.energy.values.tolist()
(10000, [5])
"""

from . import _native
from ._arguments import Note
from ._network import Network, NetworkLike
from ._picture import Picture
from ._printed import RareEstimate, Trace, Window
from ._result import Histogram, Interval, Result
from ._study import rare, run, trace, tune, window
from ._summary import Front, Summary
from ._sweep import load, sweep

__version__: str = _native.VERSION

__all__ = [
    "Front",
    "Histogram",
    "Interval",
    "Network",
    "NetworkLike",
    "Note",
    "Picture",
    "RareEstimate",
    "Result",
    "Summary",
    "Trace",
    "Window",
    "load",
    "rare",
    "run",
    "sweep",
    "trace",
    "tune",
    "window",
]
