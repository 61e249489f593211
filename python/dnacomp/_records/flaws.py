"""Explains where an archive's index misreads its FASTA.

The format fixes what the index counts as sequence, and a region is found by those counts. So `get`
and `Archive` cannot skip stray text as `fasta` does; they refuse the regions that it affects.
"""

from __future__ import annotations

from enum import IntEnum

NO_NAME_LINE = "no line that begins with '>'"


class FlawKind(IntEnum):
    """As `FlawKind` in rust/seq/src/records/flaws.rs, which has the rules."""

    COMMENT = 0
    MISPLACED_NAME = 1
    NUMBER = 2
    TERMINAL_ESCAPE = 3
    NUL_BYTE = 4
    FASTQ_NAME = 5


_CAUSES = {
    FlawKind.COMMENT: "a comment, which counts as sequence, as it does in samtools",
    FlawKind.MISPLACED_NAME: "a '>' inside a line: a name line is indented or joined to another",
    FlawKind.NUMBER: "position numbers in its lines",
    FlawKind.TERMINAL_ESCAPE: "terminal colour codes",
    FlawKind.NUL_BYTE: "binary data",
    FlawKind.FASTQ_NAME: "a line that begins with '@', as in FASTQ",
}


def describe(kind: FlawKind, record: str, characters_before: int) -> str:
    return f"from position {characters_before + 1:,}, record {record!r} has {_CAUSES[kind]}"


def not_fasta(content: str, member: str | None = None) -> str:
    return (
        f"regions need FASTA, but {f'member {member}' if member else 'the archive'} holds {content}"
    )


def in_member(member: str | None, message: str) -> str:
    return message if member is None else f"member {member}: {message}"
