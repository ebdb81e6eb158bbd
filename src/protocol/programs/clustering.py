"""Broadcast in which stations mostly sleep, by merging clusters. A reconstruction after Chang et al.

Each station has a depth. A station of depth 0 is the root of a cluster, and any other has a neighbour whose depth is
one less. At first all stations are roots. In each merge a random half of the clusters grow, and take over the clusters
that they touch. When few clusters are left, the message travels through them along the depths.

Time is divided into turns, each long enough for Decay to get a packet through. A sweep has one turn for each possible
depth, and a station wakes for at most two of them. The run therefore takes very long, but costs little energy.

A packet's value is the number of hops that its news has travelled. Most packets carry the news of a growing cluster
and not the message, so a station calls `done` to say that it has the message.
"""

from math import ceil, log2

from radiocast import Radio

NO_NEWS = -1


def speak(radio: Radio, hops: int, k: int, repeats: int) -> None:
    """Fills one turn with Decay: in each window of k rounds, transmits until a coin says to stop."""
    for _ in range(repeats):
        burst = min(1 + radio.geometric(0.5), k)
        for _ in range(burst):
            radio.transmit(hops)
        radio.sleep(k - burst)


def hear(radio: Radio, k: int, repeats: int) -> int:
    """Listens for news during one turn, and sleeps through the rest of the turn once it has come."""
    end = radio.now + k * repeats
    if not radio.receive(k * repeats):
        return NO_NEWS
    radio.sleep(end - radio.now)
    return radio.value + 1


def sweep(radio: Radio, hops: int, place: int, k: int, repeats: int) -> int:
    """Passes news from place to place. A station speaks in the turn of its place, and hears in the turn before."""
    start, turn = radio.now, k * repeats
    if hops == NO_NEWS and place > 0:
        radio.sleep((place - 1) * turn)
        hops = hear(radio, k, repeats)
    if hops != NO_NEWS:
        radio.sleep(start + place * turn - radio.now)
        speak(radio, hops, k, repeats)
    radio.sleep(start + radio.n * turn - radio.now)
    return hops


def spread(radio: Radio, hops: int, depth: int, crossings: int, k: int, repeats: int) -> int:
    """Spreads news from the roots that have it, through their clusters and over so many borders."""
    for crossed in range(crossings + 1):
        hops = sweep(radio, hops, depth, k, repeats)
        if crossed == crossings:
            break
        # One turn for all stations takes the news over a border. A sweep towards depth 0 takes it to the next root.
        if hops == NO_NEWS:
            hops = hear(radio, k, repeats)
        else:
            speak(radio, hops, k, repeats)
        hops = sweep(radio, hops, radio.n - 1 - depth, k, repeats)
    return hops


def station(radio: Radio, merges: int | None = None, crossings: int = 4, repeats: int | None = None) -> None:
    assert merges is None or merges >= 0, "merges must not be negative"
    assert crossings >= 0, "crossings must not be negative"
    assert repeats is None or repeats >= 1, "repeats must be at least 1"
    k = ceil(log2(max(2, radio.delta))) + 1
    merge_count = ceil(1.5 * log2(radio.n)) if merges is None else merges
    windows = ceil(2 * log2(radio.n)) + 2 if repeats is None else repeats

    depth = 0
    for _ in range(merge_count):
        is_growing = depth == 0 and radio.chance(0.5)
        hops = spread(radio, 0 if is_growing else NO_NEWS, depth, 1, k, windows)
        if hops != NO_NEWS:
            depth = min(hops, radio.n - 1)

    # The message climbs from the source to the root of its cluster, and spreads from there.
    hops = sweep(radio, 0 if radio.is_source else NO_NEWS, radio.n - 1 - depth, k, windows)
    if spread(radio, hops, depth, crossings, k, windows) != NO_NEWS:
        radio.done()
