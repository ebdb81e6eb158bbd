"""The power laws that fit the curves of a summary."""

from __future__ import annotations

import json
from typing import Any

from ._result import Interval, interval
from ._stored import Stored
from ._types import pandas


class Fits(Stored):
    """An exponent for each curve. It prints as `radiocast summary --fit` does."""

    def __init__(self, data: str, text: str) -> None:
        self._data, self._text = data, text

    def to_list(self) -> list[dict[str, Any]]:
        """The array that the command prints with `--json`."""
        return list(json.loads(self._data))

    @property
    def exponents(self) -> dict[str, Interval]:
        """Each curve's exponent with its interval, by the curve's label."""
        return {curve["curve"]: interval(curve["exponent"]) for curve in self.to_list()}

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each curve, with its `exponent`, `low`, `high`, `last_step` and `is_straight`."""
        names = ["curve", "network", "protocol", "channel", "exponent", "low", "high", "last_step", "is_straight"]
        rows = [{**curve, **curve["exponent"], "exponent": curve["exponent"]["estimate"]} for curve in self.to_list()]
        return pandas.DataFrame(rows, columns=names)

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _state(self) -> tuple[Any, ...]:
        return self._data, self._text
