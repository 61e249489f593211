"""The residues of segments and clips. `classes` has one for each residue, or `None` for a hole.

A segment gets its strand, and its place as an offset within that. It returns its residues and the
offset after them.
"""


def without_gaps(decide, strand, at, classes):
    values, found = strand[at : at + len(classes)], 0
    for kind in (3, 2, 1, 0):
        candidates = [index for index, each in enumerate(classes) if each == kind]
        while count := len(candidates):
            if not decide.bit("more", kind, found, min((count**2).bit_length() - 1, 15)):
                break
            low, high = 0, count
            if count >= 8:
                quarter = decide.tree(2, "quarter", kind, found)
                low, high = quarter * count // 4, (quarter + 1) * count // 4
            index, *candidates = candidates[low + decide.below(high - low) :]
            model = (kind, values[index], values[index - 1] if index else 0)
            is_transition = decide.bit("transition", *model)
            values[index] ^= 2 if is_transition else 3 if decide.bit("complement", *model) else 1
            found = min(found + 1, 7)
    return values, at + len(classes)


def gapped(decide, strand, at, classes):
    values, size = [0, 0], 2 + len(classes)
    state, trend = 3, 64

    def ahead(count):
        return (strand[at : at + count] + [0] * count)[:count]

    while len(values) < size:
        assert at < len(strand)
        g = ahead(3)
        equal = (g[0] == values[-1], g[1] == g[0], g[2] == g[1])
        run = decide.symbol(16, "run", state, min(trend // 16, 7), *equal)
        trend += run - trend // 8
        copied = ahead(min(run, size - len(values)))
        values += copied
        at += len(copied)
        if run:
            state = 3
        if run < 15 and len(values) < size:
            g = ahead(2)
            edit = decide.symbol(8, "edit", state, *g, *values[-2:])
            if edit != 4:
                values.append(g[0] ^ edit % 4)
            at += edit <= 4
            state = (edit >= 4) + (edit > 4)
    return values[2:], at


def clip(decide, queues, entries, kind, classes):
    values, history, streak = [], 4 * (kind + 1), 0
    for each in classes:
        slot = history * 0x9E3779B1 % 2**32 // 2**14
        if queues:
            slot = history // 16 * 0x9E3779B1 % 2**32 // 2**18 * 16 + history % 16
        confidence, guess = entries.get(slot, (0, history % 4))
        value = guess
        if each is not None:
            if queues:
                value = queues.symbol(32 + 16 * streak + 4 * confidence + guess)
            else:
                value = decide.tree(2, "clip", streak, confidence, guess)
            if value == guess:
                streak, entries[slot] = min(streak + 1, 7), (min(confidence + 1, 3), guess)
            else:
                streak //= 4
                entries[slot] = (1, value) if confidence < 2 else (confidence - 1, guess)
        values.append(value)
        history = (4 * history + value) % 2**24
    return values
