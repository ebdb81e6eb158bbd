"""Managed flooding by the rules of the simulator Meshtasticator, which differ from those of Meshtastic's firmware.

A round is one of Meshtasticator's slots under LongFast, and a packet's value is the hops that it has left.
The strengths of the links should be in dBm. For strengths that are SNR, set `noise=0`.
"""

from radiocast import Radio

# Meshtasticator reports a busy channel this often when nothing is on the air.
FALSE_ALARMS = 0.1


def round_seconds() -> float:
    return 0.077232


def draw_wait(radio: Radio, router: int, largest_exponent: int, noise: float) -> int:
    """The slots until the station next senses the channel. The stronger the last packet was, the longer it waits."""
    assert noise > -50 or not -24 < radio.strength < 0, "strengths look like SNR, not dBm: set noise=0"
    snr = min(max(radio.strength - noise, -20), 15)
    exponent = 2 + int((snr + 20) * (largest_exponent - 2) / 35)
    window = 2 * exponent if router else 2**exponent
    # After a wait of 0 slots the channel is still busy, and Meshtasticator draws again.
    return 1 + radio.uniform(window - 1)


def station(
    radio: Radio,
    airtime: int = 13,
    hop_limit: int = 3,
    router: int = 0,
    largest_exponent: int = 8,
    noise: float = -119.25,
) -> None:
    if radio.is_source:
        radio.transmit(hop_limit, airtime)
        return

    # A client gives up when it has received the message twice, and a router when it has received it three times.
    enough = 3 if router else 2
    received = 0
    while radio.value == 0:
        radio.receive()
        received += 1
        if received == enough:
            return
    hops_left = radio.value - 1

    while True:
        received += radio.listen(draw_wait(radio, router, largest_exponent, noise))
        if received >= enough:
            return
        if not radio.busy and not radio.chance(FALSE_ALARMS):
            radio.transmit(hops_left, airtime)
            return
