"""From bases and their five side streams to residues: docs/format.md."""

from itertools import accumulate, pairwise

from .fields import Fields


def _switched_on(stream, count):
    """The spans of bases in the state that the stream does not start in."""
    changes = [*accumulate(Fields(stream).numbers()), count]
    return [slice(*span) for span in pairwise(changes)][::2]


def residues(bases, case, uracil, gaps, runs, symbols):
    """Returns the residues, and for each of them whether it is a base."""
    letters = bytearray(b"ACGT"[base] for base in bases)
    for span in _switched_on(uracil, len(bases)):
        letters[span] = letters[span].replace(b"T", b"U")
    for span in _switched_on(case, len(bases)):
        letters[span] = letters[span].lower()

    letters, symbols = Fields(letters), Fields(symbols)
    text, is_base = bytearray(), bytearray()
    for gap, run in zip(Fields(gaps).numbers(), Fields(runs).numbers(), strict=True):
        length, literal = divmod(run, 2)
        text += letters.take(gap) + (symbols.take(length) if literal else symbols.take(1) * length)
        is_base += b"\1" * gap + b"\0" * length
    assert not symbols
    text += letters.rest()
    return bytes(text), is_base.ljust(len(text), b"\1")
