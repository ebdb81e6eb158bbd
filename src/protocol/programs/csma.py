"""Flooding over the unslotted CSMA-CA of IEEE 802.15.4, with a jitter and repeats.

A round is one backoff period of 320 microseconds. OpenThread's MPL is `jitter_ms=64,repeats=2`.
"""

from radiocast import Radio

BYTES_PER_ROUND = 10
# The preamble and the length take 6 bytes. A header with short addresses and the checksum take 11.
OVERHEAD_BYTES = 17


def round_seconds() -> float:
    return 320e-6


def send(radio: Radio, airtime: int, min_be: int, max_be: int, backoffs: int) -> None:
    """Sends one packet as soon as a backoff ends on a clear channel, or drops it if none does."""
    exponent = min_be
    for _ in range(1 + backoffs):
        # Sensing the channel and turning the radio round take one more period after the backoff.
        radio.listen(radio.uniform(1 << exponent) + 1)
        if not radio.busy:
            radio.transmit(rounds=airtime)
            return
        exponent = min(exponent + 1, max_be)


def station(
    radio: Radio,
    jitter_ms: float = 0,
    repeats: int = 1,
    payload: int = 50,
    min_be: int = 3,
    max_be: int = 5,
    backoffs: int = 4,
) -> None:
    assert jitter_ms >= 0, "jitter_ms must not be negative"
    assert repeats >= 0, "repeats must not be negative"
    assert 0 <= payload <= 116, "payload must be from 0 to 116 bytes"
    assert 0 <= min_be <= max_be <= 8, "the backoff exponents must have 0 <= min_be <= max_be <= 8"
    assert 0 <= backoffs <= 5, "backoffs must be from 0 to 5"
    airtime = round((OVERHEAD_BYTES + payload) / BYTES_PER_ROUND)
    window = round(jitter_ms / 1000 / round_seconds())

    if radio.is_source:
        # The source's first packet has no jitter.
        start, windows = 0, repeats - 1
        send(radio, airtime, min_be, max_be, backoffs)
    else:
        radio.receive()
        start, windows = radio.now, repeats
    for passed in range(windows):
        due = start + passed * window + radio.uniform(max(1, window))
        radio.listen(max(0, due - radio.now))
        send(radio, airtime, min_be, max_be, backoffs)
