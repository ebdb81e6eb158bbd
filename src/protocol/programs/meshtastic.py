"""Meshtastic's managed flooding over LoRa, with its hop limit and its roles.

A round is one slot of the contention window. The defaults are those of the preset LongFast.
A packet's value is 8 * its message + the hops that it has left.
"""

from math import ceil, log

from radiocast import Radio

# The roles, numbered as in Meshtastic's configuration.
CLIENT = 0
CLIENT_MUTE = 1
ROUTER = 2
ROUTER_LATE = 11

HEADER_BYTES = 16
PREAMBLE_SYMBOLS = 16
# The first slots after a packet are reserved for routers.
ROUTER_SLOTS = 16

# A station sends the waiting message of the lowest rank first. An ordinary relay's rank is the round in which it was
# received. The station's own messages come after those. Late relays come last, and add their earliest round to LATE.
OWN = 1 << 28
LATE = 1 << 29
NOT_WAITING = 1 << 30


def round_seconds(sf: int, bandwidth: float) -> float:
    """A slot is 2.5 symbols to sense the channel, and 7.6 ms to react."""
    return (2.5 * 2.0**sf / bandwidth + 7.6) / 1000


def full_count(messages: int, n: int) -> int:
    """A station counts each message when it first receives it, so this is the count if all messages arrive."""
    return messages * (n - 1)


def packet_rounds(sf: int, bandwidth: float, coding_rate: int, payload: int) -> int:
    """Semtech's formula for the airtime, rounded to whole slots."""
    symbol_ms = 2**sf / bandwidth
    bits_per_symbol = sf - 2 if symbol_ms >= 16 else sf
    blocks = ceil((8 * (HEADER_BYTES + payload) + 44 - 4 * sf) / (4 * bits_per_symbol))
    symbols = PREAMBLE_SYMBOLS + 12.25 + blocks * coding_rate
    return max(1, round(symbols * symbol_ms / 1000 / round_seconds(sf, bandwidth)))


def last_snr(radio: Radio, sf: int, bandwidth: float, noise: float | None) -> float:
    """The signal-to-noise ratio of the last packet, in dB."""
    if noise is not None:
        return radio.strength - noise
    if radio.strength >= 0:
        # Coordinates give the dB above the edge of the range, which is where this spreading factor stops decoding.
        return radio.strength + 10 - 2.5 * sf
    assert radio.strength < -24, "strengths look like SNR, not dBm: set noise=0"
    # The floor is the thermal noise in the bandwidth, plus 6 dB for the receiver's own.
    return radio.strength - (-174 + 10 * log(1000 * bandwidth) / log(10) + 6)


def window_exponent(snr: float) -> int:
    """A weak packet gives a short wait, so that the most distant station tends to relay first."""
    return 3 + (min(max(int(snr), -20), 10) + 20) // 6


def first_in_line(rank: list[int]) -> int:
    first = 0
    for message in range(1, len(rank)):
        if rank[message] < rank[first]:
            first = message
    return first


def draw_wait(radio: Radio, role: int, rank: int, exponent: int) -> int:
    """The slots to wait before sensing the channel for a message of this rank."""
    if rank == OWN:
        return radio.uniform(8)
    if role == ROUTER:
        return radio.uniform(2 * exponent)
    return max(ROUTER_SLOTS + radio.uniform(1 << exponent), rank - LATE - radio.now)


def station(
    radio: Radio,
    hop_limit: int = 3,
    role: int = CLIENT,
    messages: int = 1,
    sf: int = 11,
    bandwidth: float = 250,
    coding_rate: int = 5,
    payload: int = 40,
    noise: float | None = None,
) -> None:
    is_role = role == ROUTER_LATE or (CLIENT <= role <= ROUTER and role == int(role))
    assert is_role, "role must be CLIENT, CLIENT_MUTE, ROUTER or ROUTER_LATE"
    assert 0 <= hop_limit <= 7, "hop_limit must be from 0 to 7"
    assert 1 <= messages <= 256, "messages must be from 1 to 256"
    assert 7 <= sf <= 12 and sf == int(sf), "sf, the spreading factor, must be a whole number from 7 to 12"
    assert 7.8 <= bandwidth <= 500, "bandwidth is in kHz, and must be from 7.8 to 500"
    assert 5 <= coding_rate <= 8, "coding_rate must be from 5 to 8, for the rates 4/5 to 4/8"
    assert 0 <= payload <= 239, "payload must be from 0 to 239 bytes"
    airtime = packet_rounds(sf, bandwidth, coding_rate, payload)

    hops = [-1] * messages  # The most hops left in any copy of each message, or -1 before the first copy.
    rank = [NOT_WAITING] * messages
    exponent = [0] * messages
    missing = messages
    for message in range(messages):
        # The source writes message 0. The writers of the others are spread evenly over the order of the stations.
        is_writer = radio.is_source if message == 0 else radio.id == message * radio.n // messages
        if is_writer:
            hops[message] = hop_limit + 1
            rank[message] = OWN
            missing -= 1

    while True:
        if missing == 0:
            radio.done()
        first = first_in_line(rank)
        if rank[first] == NOT_WAITING:
            if missing == 0:
                return
            radio.receive()
        elif not radio.receive(draw_wait(radio, role, rank[first], exponent[first]) + 1):
            # The wait is over. A busy channel means a new wait, and so does any packet that arrives during a wait.
            if not radio.busy:
                radio.transmit(8 * first + hops[first] - 1, airtime)
                rank[first] = NOT_WAITING
            continue

        message, hops_left = radio.value // 8, radio.value % 8
        is_new, is_waiting = hops[message] < 0, rank[message] != NOT_WAITING
        if is_new:
            missing -= 1
            radio.count()
        if is_new or (is_waiting and hops_left > hops[message]):
            # A copy with more hops left takes the place of the one that waits.
            hops[message] = hops_left
            exponent[message] = window_exponent(last_snr(radio, sf, bandwidth, noise))
            if hops_left > 0 and role != CLIENT_MUTE:
                rank[message] = radio.now
        elif role == CLIENT:
            # Another station has relayed the message, so this one need not.
            rank[message] = NOT_WAITING
        elif role == ROUTER_LATE and rank[message] < LATE:
            rank[message] = LATE + radio.now + ROUTER_SLOTS + (1 << exponent[message])
