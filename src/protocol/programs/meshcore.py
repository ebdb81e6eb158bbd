"""MeshCore's flooding over LoRa, in which every repeater relays once and never cancels.

MeshCore has no slots. A round is four symbols, which is taken as the time that a radio needs to notice a preamble.
A packet's value is the number of repeaters that it has passed.
"""

from math import ceil

from radiocast import Radio

# The roles. A companion sends and receives messages, and does not relay them.
REPEATER = 0
COMPANION = 1

SYMBOLS_PER_ROUND = 4
HEADER_BYTES = 2
RETRY_SECONDS = 0.12
PATIENCE_SECONDS = 4


def round_seconds(sf: int, bandwidth: float) -> float:
    return SYMBOLS_PER_ROUND * 2.0**sf / bandwidth / 1000


def packet_rounds(sf: int, bandwidth: float, coding_rate: int, size: int) -> int:
    """Semtech's formula for the airtime of `size` bytes, rounded to whole rounds."""
    preamble = 32 if sf <= 8 else 16
    bits_per_symbol = sf - 2 if 2**sf / bandwidth >= 16 else sf
    blocks = ceil((8 * size + 44 - 4 * sf) / (4 * bits_per_symbol))
    return round((preamble + 12.25 + blocks * coding_rate) / SYMBOLS_PER_ROUND)


def station(
    radio: Radio,
    role: int = REPEATER,
    flood_max: int = 64,
    tx_delay_factor: float = 0.5,
    sf: int = 8,
    bandwidth: float = 62.5,
    coding_rate: int = 5,
    payload: int = 40,
) -> None:
    assert REPEATER <= role <= COMPANION and role == int(role), "role must be REPEATER or COMPANION"
    assert 0 <= flood_max <= 64, "flood_max must be from 0 to 64"
    assert tx_delay_factor >= 0, "tx_delay_factor must not be negative"
    assert 7 <= sf <= 12 and sf == int(sf), "sf, the spreading factor, must be a whole number from 7 to 12"
    assert 7.8 <= bandwidth <= 500, "bandwidth is in kHz, and must be from 7.8 to 500"
    assert 5 <= coding_rate <= 8, "coding_rate must be from 5 to 8, for the rates 4/5 to 4/8"
    assert 0 <= payload <= 184, "payload must be from 0 to 184 bytes"
    if radio.is_source:
        radio.transmit(0, packet_rounds(sf, bandwidth, coding_rate, HEADER_BYTES + payload))
        return

    radio.receive()
    if role == COMPANION or radio.value >= flood_max:
        return
    # Each repeater adds one byte to the path that the packet records.
    path = radio.value + 1
    airtime = packet_rounds(sf, bandwidth, coding_rate, HEADER_BYTES + path + payload)
    radio.listen(1 + radio.uniform(int(5 * tx_delay_factor * airtime) + 1))

    # On a busy channel the repeater tries again after 120, 240 or 360 ms. After 4 seconds it sends all the same.
    seconds = round_seconds(sf, bandwidth)
    deadline = radio.now + int(PATIENCE_SECONDS / seconds)
    while radio.busy and radio.now <= deadline:
        radio.listen(max(1, round((1 + radio.uniform(3)) * RETRY_SECONDS / seconds)))
    radio.transmit(path, airtime)
