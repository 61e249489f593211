"""The search's schedule, its seeds and their lookups: docs/format/mix/repeats.md."""

from ..fields import ceiling
from . import candidates
from .arithmetic import u32


class Search:
    def __init__(self, params, shared, lanes, record_starts):
        self.params = params
        self.lanes = lanes
        self.record_starts = record_starts
        self.seekers = [
            Seeker(index, params.local_bits, is_main=index is shared.indexes[0])
            for index in shared.indexes
        ]

    def step(self, active, t):
        period = 2**self.params.seed_period_bits
        phase = (t - 1) % period
        for lane in self.lanes:
            candidates.score(lane, self.params)
            if t % 8 == 0:
                candidates.refill(lane)
            if phase == 2 % period and lane in active:
                for candidate in filter(None, lane.places[: self.params.realigned]):
                    candidates.realign(lane, candidate, period, self.params.rich)
            if phase == 1 % period:
                candidates.sort(lane)
                for anchor, reverse in lane.hits:
                    candidates.offer(lane, anchor, reverse)
                lane.hits.clear()
        for seeker in self.seekers:
            if phase == 0:
                seeker.look_up()
            seeker.collect(active, t)
            if phase == period - 1:
                seeker.hand_over()
        for lane in self.lanes:
            if lane.first + t in self.record_starts:
                candidates.start_record(lane)


def _known(lane, anchor):
    return any(anchor == (place.anchor if place else 0) for place in lane.places[:2])


class Seeker:
    """A group's lists for one index. The first two hold a seed, its lane and its step."""

    def __init__(self, index, local_bits, is_main):
        self.index = index
        self.local_bits = local_bits
        self.is_main = is_main
        self.local = {}
        self.collected = []
        self.waiting = []
        self.to_publish = []

    def collect(self, active, t):
        k = self.index.k
        for lane in active:
            if lane.age >= k and (seed := self.index.seed(lane.last(k), lane.origin + t)):
                self.collected.append((seed, lane, t))

    def hand_over(self):
        others = []
        for seed, lane, step in self.collected:
            wanted = candidates.rate_of(lane.places[-1]) > 5242
            (self.waiting if wanted else others).append((seed, lane, step))
        self.to_publish += [seed for seed, _, _ in self.waiting + others]
        self.collected.clear()

    def look_up(self):
        for first in range(0, len(self.waiting), 8):
            batch = self.waiting[first : first + 8]
            if self.is_main:
                for seed, lane, step in batch:
                    self._look_up_locally(seed, lane, step)
            for way in range(2**self.index.ways):
                for reverse in (False, True):
                    for seed, lane, step in batch:
                        self._look_at(way, reverse, seed, lane, step)
        self.waiting.clear()

    def _look_at(self, way, reverse, seed, lane, step):
        found = self.index.halves[seed.half ^ reverse][way]
        position = found % self.index.P
        anchor = u32(position + step - self.index.k - 1 if reverse else position - step)
        passes = found != 0 and found - position == seed.tag
        if passes and (reverse or u32(lane.origin - anchor) >= 8) and not _known(lane, anchor):
            lane.hits.append((anchor, reverse))

    def _look_up_locally(self, seed, lane, step):
        bucket, strand = divmod(seed.half, 2)
        slot = lane, bucket % 2**self.local_bits
        check = u32((bucket ^ seed.tag) * 0x9E3779B1) >> 17
        old_check, old_strand, old_step = self.local.get(slot, (0, 0, 0))
        self.local[slot] = check, strand, step
        distance = (step - old_step) % 65536
        if check != old_check or distance == 0:
            return
        reverse = strand != old_strand
        if reverse:
            anchor = u32(lane.origin + 2 * step - distance - self.index.k - 1)
        else:
            anchor = u32(lane.origin - ceiling(8, distance) * distance)
        if not _known(lane, anchor):
            lane.hits.append((anchor, reverse))
