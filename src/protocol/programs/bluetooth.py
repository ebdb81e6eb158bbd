"""Bluetooth Mesh's flooding, in which a relay repeats a packet and never senses the channel or cancels.

A round is 125 microseconds, and a packet's value is its TTL. A real sender covers three frequencies in turn, and a
scanner listens on one of them. One packet stands for all three here.
"""

from radiocast import Radio

ROUNDS_PER_MS = 8
# A full advertisement is 47 bytes, or 376 microseconds at 1 Mbit/s.
AIRTIME = 3
# The link layer adds up to 10 ms to each interval.
LONGEST_EXTRA = 10 * ROUNDS_PER_MS


def round_seconds() -> float:
    return 0.001 / ROUNDS_PER_MS


def station(
    radio: Radio,
    ttl: int = 7,
    relay: bool = True,
    repeats: int = 3,
    interval_ms: float = 20,
    jitter_ms: float = 10,
) -> None:
    assert ttl == 0 or 2 <= ttl <= 127, "ttl must be 0, or from 2 to 127"
    assert 1 <= repeats <= 8, "repeats must be from 1 to 8"
    assert 20 <= interval_ms <= 320, "interval_ms must be from 20 to 320"
    assert jitter_ms >= 0, "jitter_ms must not be negative"
    ttl_left = ttl
    if not radio.is_source:
        radio.receive()
        if not relay or radio.value < 2:
            return
        ttl_left = radio.value - 1
        radio.listen(radio.uniform(round(jitter_ms * ROUNDS_PER_MS) + 1))

    radio.transmit(ttl_left, AIRTIME)
    for _ in range(repeats - 1):
        radio.listen(round(interval_ms * ROUNDS_PER_MS) - AIRTIME + radio.uniform(LONGEST_EXTRA + 1))
        radio.transmit(ttl_left, AIRTIME)
