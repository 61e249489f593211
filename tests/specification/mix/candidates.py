"""What happens to the candidates of one lane: docs/format/mix/repeats.md."""

from dataclasses import dataclass

from .arithmetic import ones, u32


@dataclass
class Candidate:
    anchor: int
    reverse: bool
    misses: int
    rate: int
    slow_rate: int
    upcoming: list

    @property
    def base(self):
        return self.upcoming[0]


def rate_of(place):
    """An empty place is None."""
    return place.rate if place else 65536


def _source(lane, anchor, reverse, s):
    if not reverse:
        return lane.read(anchor + s)
    return [3 - b for b in reversed(lane.read(anchor - s - 31))]


def _followed(lane, anchor):
    return any(place and place.anchor == anchor for place in lane.places)


def _admit(lane, anchor, reverse, misses, rate):
    lane.places.pop()
    candidate = Candidate(
        anchor, reverse, misses, rate, rate, _source(lane, anchor, reverse, lane.t)
    )
    no_worse = [i for i, place in enumerate(lane.places) if rate_of(place) <= rate]
    lane.places.insert(no_worse[-1] + 1 if no_worse else 0, candidate)


def score(lane, params):
    for i, c in enumerate(lane.places):
        if c:
            miss = c.upcoming.pop(0) != lane.x(lane.t - 1)
            c.misses = u32(2 * c.misses + miss)
            if params.rich:
                c.slow_rate = c.slow_rate - (c.slow_rate >> 7) + 511 * miss
            c.rate = c.rate - (c.rate >> params.rate_bits) + (65536 >> params.rate_bits) * miss
            if c.rate > 36044:
                lane.places[i] = None


def refill(lane):
    for c in filter(None, lane.places):
        if not c.reverse:
            c.upcoming = lane.read(c.anchor + lane.t)
        else:
            c.upcoming = [3 - b for b in reversed(lane.read(c.anchor - lane.t - 7)[:8])] + [3]


def sort(lane):
    places = lane.places
    for i in range(1, len(places)):
        if rate_of(places[i - 1]) > rate_of(places[i]):
            places[i - 1], places[i] = places[i], places[i - 1]


def realign(lane, c, period, rich):
    burst = ones(c.misses & 0xFF) > 3 and c.misses % 2**period != 0
    if not (burst and (rich or ones(c.misses >> 8) < 11)):
        return
    s = _source(lane, c.anchor, c.reverse, lane.t - 24)

    def run(d):
        n = 0
        while n < 16 and s[23 + d - n] == lane.x(lane.t - 1 - n):
            n += 1
        return n

    def merit(d):
        return 2 * run(d) - (abs(d) + 3) // 2

    d = max((d for d in range(8, -9, -1) if d != 0), key=merit)
    if merit(d) <= 8:
        return
    moved = u32(c.anchor - d if c.reverse else c.anchor + d)
    if _followed(lane, moved) or (not c.reverse and u32(lane.origin - moved) < 8):
        return
    forgiven = c.misses % 2 ** run(d)
    c.anchor = moved
    c.misses -= forgiven
    c.rate = max(c.rate - 2621 * ones(forgiven), 1310)
    c.upcoming = _source(lane, c.anchor, c.reverse, lane.t)


def offer(lane, anchor, reverse):
    def differences(s):
        source = _source(lane, anchor, reverse, s)
        return sum(2 ** (31 - i) for i in range(32) if source[i] != lane.x(s + i))

    misses = differences(lane.t - 32)
    if lane.age < 32:
        misses %= 2**lane.age
        near = far = ones(misses) + (32 - lane.age) // 3
    else:
        near = ones(misses)
        if near > 13:
            return
        far = min(ones(differences(lane.t - 64)), near + 4 if lane.age < 64 else 17)
    rate = 1024 + 1472 * near + 576 * far
    if rate < rate_of(lane.places[-1]) and not _followed(lane, anchor):
        _admit(lane, anchor, reverse, misses, rate)


def start_record(lane):
    lane.places = [None] * len(lane.places)
    if lane.age >= 8:
        _admit(lane, u32(lane.origin - lane.age), False, 0xFFFFFF00, 26214)
    lane.age = 0
