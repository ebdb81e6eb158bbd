"""Glossy's flooding in step, for the channel `clear`: a station relays straight after each reception.

Identical packets that are sent in step do not destroy each other, which is why Glossy needs `--channel clear`.
A round is one packet and the turn of the radio, as the Low-Power Wireless Bus times them on a CC430 at 250 kbit/s.
"""

from radiocast import Radio

# Glossy's header takes 4 bytes. The length and the checksum take 3.
OVERHEAD_BYTES = 7


def round_seconds(payload: int) -> float:
    """Each byte takes 32 microseconds, and the rest of a round takes 293."""
    return (32 * (OVERHEAD_BYTES + payload) + 293) / 1e6


def station(radio: Radio, repeats: int = 3, payload: int = 8) -> None:
    assert 1 <= repeats <= 15, "repeats must be from 1 to 15"
    assert 0 <= payload <= 248, "payload must be from 0 to 248 bytes"
    has_heard = False
    for sent in range(repeats):
        if has_heard or not radio.is_source:
            radio.receive()
        elif sent > 0:
            # Until the source hears a relay, it sends again in every second round.
            has_heard = radio.receive(1)
        radio.transmit()
