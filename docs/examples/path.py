"""Broadcast along a path in linear time, with stations that mostly sleep. A reconstruction after Chang et al.

A station's packet promises the round of its next packet, so the next station can sleep until then. Each station is a
gate that stays shut for a random power of two of steps. While it is shut it passes nothing on, which spares the
stations behind it the promises of all the stations before it.

The stations must be numbered along the path from the source, as in the family `path`, and no packet may be lost.
A step has three rounds, and station i transmits only in round i modulo 3 of a step, so packets never collide.
"""

from radiocast import Radio


def sleep_until(radio: Radio, when: int) -> None:
    radio.sleep(when - radio.now)


def hear(radio: Radio, when: int) -> int:
    """Wakes for the packet that was promised for this round, and returns the round that it promises in turn."""
    sleep_until(radio, when)
    packets = radio.listen()
    assert packets == 1, "this program needs a path that is numbered from the source, and a channel without loss"
    return radio.value


def station(radio: Radio) -> None:
    if radio.is_source:
        radio.transmit()
        return
    own_round = radio.id % 3
    shut_steps = 2
    while shut_steps < radio.n and radio.chance(0.5):
        shut_steps *= 2
    opening = 3 * (shut_steps - 1) + own_round

    # In the first step, each station tells the next one when it will open.
    if own_round == 0:
        radio.transmit(opening)
        promised = hear(radio, 2)
    else:
        promised = hear(radio, own_round - 1)
        radio.transmit(opening)

    while not radio.informed and promised < opening:
        promised = hear(radio, promised)
    sleep_until(radio, opening)

    # The open gate passes each packet on in the round after it arrives. The last of them is the message.
    while not radio.informed:
        radio.transmit(promised + 1)
        promised = hear(radio, promised)
    radio.transmit()
