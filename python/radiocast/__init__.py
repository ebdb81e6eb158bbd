"""Bit-parallel Monte Carlo for broadcast in multi-hop radio networks.

>>> import radiocast
>>> result = radiocast.run("grid:rows=8,cols=8", "bb:phi=2", trials=1e4, seed=1)
>>> result.trials, result.energy.values.tolist()
(10000, [5])
"""

from . import _native
from ._arguments import Note
from ._fits import Fits
from ._network import Network, NetworkLike
from ._picture import Picture
from ._printed import NetworkInfo, ProtocolInfo, RareEstimate, Trace, Window
from ._protocols import ProtocolLike
from ._radio import Radio
from ._result import Histogram, Interval, Result
from ._stations import Stations
from ._study import protocol, rare, run, stations, trace, window
from ._summary import Front, Summary
from ._sweep import load, merge, report, sweep
from ._tune import tune

__version__: str = _native.VERSION

__all__ = [
    "Fits",
    "Front",
    "Histogram",
    "Interval",
    "Network",
    "NetworkInfo",
    "NetworkLike",
    "Note",
    "Picture",
    "ProtocolInfo",
    "ProtocolLike",
    "Radio",
    "RareEstimate",
    "Result",
    "Stations",
    "Summary",
    "Trace",
    "Window",
    "load",
    "merge",
    "protocol",
    "rare",
    "report",
    "run",
    "stations",
    "sweep",
    "trace",
    "tune",
    "window",
]
