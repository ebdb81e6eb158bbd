"""Fast waves along trees that are built beforehand. A reconstruction after Haeupler and Wajc, and Czumaj and Davies.

In a preparation, the stations form clusters with a tree in each. In the broadcast, a station that has a child relays
at once, so the message crosses a hop in one round wherever the tree is thin. Decay follows behind that wave, and
carries the message on where the wave stops. The published algorithms are more elaborate, and their bounds do not apply.

The figure `count` is the number of rounds that the preparation takes.
"""

from math import ceil, log, log2

from radiocast import Radio

NOBODY = -1


def join_cluster(radio: Radio, beta: float, radius: int, step: int) -> int:
    """Waits for an invitation, and returns the parent. A station whose patience runs out first becomes a root."""
    patience = max(0, radius - radio.geometric(beta)) * step
    if not radio.receive(patience):
        return NOBODY
    # Neighbours all prefer the lowest id that invites them in this step, so few stations get children.
    parent = radio.value
    while radio.receive(-radio.now % step):
        parent = min(parent, radio.value)
    return parent


def invite(radio: Radio, tries: int, window: int) -> None:
    """Sends this station's id once in each window of a step."""
    for _ in range(tries):
        slot = radio.uniform(window)
        radio.sleep(slot)
        radio.transmit(radio.id, message=False)
        radio.sleep(window - 1 - slot)


def name_parent(radio: Radio, parent: int, tries: int, window: int) -> bool:
    """Sends the parent's id once in each window of a step, and tells whether a child named this station."""
    has_child = False
    for _ in range(tries):
        slot = radio.uniform(window)
        for place in range(window):
            if place == slot and parent != NOBODY:
                radio.transmit(parent, message=False)
            elif radio.listen() and radio.value == radio.id:
                has_child = True
    return has_child


def station(radio: Radio, beta: float = 0.2, tries: int = 4, k: int | None = None, repeats: int | None = None) -> None:
    assert 0 < beta <= 1, "beta must be above 0 and at most 1"
    assert tries >= 1, "tries must be at least 1"
    assert k is None or k >= 1, "k must be at least 1"
    assert repeats is None or repeats >= 0, "repeats must not be negative"
    window = max(2, radio.delta)
    step = tries * window
    radius = ceil(log(radio.n) / beta)

    # The clusters grow by one hop in each step. In a last step, every station names its parent.
    parent = join_cluster(radio, beta, radius, step)
    invite(radio, tries, window)
    radio.sleep((radius + 1) * step - radio.now)
    has_child = name_parent(radio, parent, tries, window)

    if radio.is_source:
        radio.count(radio.now)
    else:
        radio.receive()
    if has_child or radio.is_source:
        radio.transmit()
    else:
        radio.sleep()

    # Decay follows, on windows that all stations share.
    length = ceil(log2(window)) + 1 if k is None else k
    radio.sleep(-radio.now % length)
    for _ in range(ceil(2 * log2(radio.n)) + 1 if repeats is None else repeats):
        burst = min(1 + radio.geometric(0.5), length)
        for _ in range(burst):
            radio.transmit()
        radio.sleep(length - burst)
