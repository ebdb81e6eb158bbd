"""The type of a station program's first argument, for editors and type checkers."""

from __future__ import annotations

from typing import Protocol


class Radio(Protocol):
    """What a station can know and do. radiocast compiles a program and never calls it, so no such object exists.

    >>> import radiocast
    >>> text = "def station(radio):\\n    radio.informed or radio.receive()\\n    radio.transmit()\\n"
    >>> radiocast.run("path:n=5", text, trials=10).time.mean
    4.0
    """

    @property
    def now(self) -> int:
        """The current round, counted from 0."""

    @property
    def informed(self) -> bool:
        """Whether the station has the message."""

    @property
    def is_source(self) -> bool:
        """Whether the station had the message from the start."""

    @property
    def value(self) -> int:
        """The value of the last packet that the station received, and 0 before the first."""

    @property
    def strength(self) -> float:
        """The decibels of the link over which the last packet came. It is 0 where links have no strengths."""

    @property
    def busy(self) -> bool:
        """Whether any transmission reached the station in the last round in which it listened."""

    @property
    def n(self) -> int:
        """The number of stations."""

    @property
    def D(self) -> int:
        """The most hops from the sources to any station."""

    @property
    def delta(self) -> int:
        """The largest `degree` of any station."""

    @property
    def degree(self) -> int:
        """The number of links over which this station can receive."""

    @property
    def id(self) -> int:
        """The station's place in the network's order of stations, from 0."""

    def transmit(self, value: int = 0, rounds: int = 1, message: bool = True) -> None:
        """Sends one packet, which takes `rounds` rounds. It carries the message unless `message` is false."""

    def listen(self, rounds: int = 1) -> int:
        """Listens for so many rounds, and returns the number of packets received."""

    def receive(self, rounds: int | None = None) -> bool:
        """Listens until a packet is received or the rounds are over, and returns whether one was received."""

    def sense(self, rounds: int | None = None) -> bool:
        """Listens until a round is `busy` or the rounds are over, and returns whether one was busy."""

    def sleep(self, rounds: int = 1) -> None:
        """Does nothing for so many rounds. The station hears nothing, and spends no energy."""

    def uniform(self, count: int) -> int:
        """Draws a number from 0 to `count` - 1."""

    def chance(self, p: float) -> bool:
        """Draws true with probability `p`."""

    def geometric(self, p: float) -> int:
        """Draws the number of failures before the first success, where each try succeeds with probability `p`."""

    def done(self) -> None:
        """Says that this station has finished. The trial succeeds if every live station says so."""

    def lead(self) -> None:
        """Says that this station is the leader. The trial succeeds if exactly one station says so."""

    def count(self, amount: int = 1) -> None:
        """Adds to the trial's figure `count`, whose meaning is the program's own."""


Radio.__module__ = "radiocast"
