"""Segments whose differences come from queues: docs/format/queued-placements.md.

They take and return what those of `segments` do.
"""


def _size(count):
    return max(min(count, 255) ** 2, 1).bit_length() - 1


def without_gaps(queues, has_thresholds, strand, at, classes):
    """Here `classes` has the class of a hole too."""
    values, found = strand[at : at + len(classes)], 0
    for kind in (3, 2, 1, 0) if has_thresholds else (3,):
        candidates = [index for index, each in enumerate(classes) if each == kind]
        context = 1 + 64 * kind + 4 * _size(len(candidates)) + min(found, 3) if candidates else 0
        count = queues.number(1696 + context)
        found += count
        for later in reversed(range(count)):
            choices = len(candidates) - later
            context = 64 * kind + 8 * min(_size(later + 1), 7) + min(choices.bit_length() - 1, 5)
            part, whole = queues.symbol(1953 + context), max(choices, 32)
            low, high = part * whole // 32, (part + 1) * whole // 32
            index, *candidates = candidates[low + queues.below(high - low) :]
            before = values[max(index - 1, 0)]
            values[index] ^= queues.symbol(2209 + 16 * kind + 4 * values[index] + before)
    return values, at + len(classes)


def gapped(queues, has_few_edits, strand, at, classes):
    values, size = [0, 0], 2 + len(classes)
    state, trend = 3, 64

    def ahead(count):
        return (strand[at : at + count] + [0] * count)[:count]

    while len(values) < size:
        g = ahead(3)
        differ = (g[0] != values[-1]) + 2 * (g[1] != g[0]) + 4 * (g[2] != g[1])
        pace = max(trend**2, 64).bit_length() - 7
        number = queues.number(160 + 32 * pace + 8 * state + differ)
        run = number - 1 if number else size - len(values)
        trend += min(run, 63) - trend // 8
        values += ahead(run)
        at += run
        if run:
            state = 3
        if number:
            (b, a), g = values[-2:], ahead(2)
            around = b * (state == 3) + 4 * a + 16 * g[0] + 64 * g[1]
            if has_few_edits:
                around = (a == g[0]) + 2 * (g[0] == g[1])
            edit = queues.symbol(672 + 256 * state + around)
            if edit != 4:
                values.append(g[0] ^ edit % 4)
            at += edit <= 4
            state = (edit >= 4) + (edit > 4)
    return values[2:], at
