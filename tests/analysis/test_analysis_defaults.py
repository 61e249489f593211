"""Measures do not change when compression's default method does."""

import json

from helpers.commands import run
from helpers.sequences import LAMBDA, fasta, genome, mutated

import dnacomp
from dnacomp import _levels

TEXT = fasta(genome(3000), b"a") + fasta(mutated(genome(3000), 0.05), b"b")


def measures(path):
    commands = [run([name, path, "--json"]) for name in ("entropy", "profile", "distance")]
    assert [done.status for done in commands] == [0, 0, 0]
    return (
        json.loads(commands[0].stdout)["method"],
        dnacomp.entropy(TEXT),
        dnacomp.entropy_table(TEXT),
        dnacomp.profile(TEXT).tolist(),
        dnacomp.distance(TEXT).tolist(),
        commands,
    )


def test_analysis_uses_mix_whatever_the_levels_compress_with(tmp_path, monkeypatch):
    (path := tmp_path / "a.fa").write_bytes(TEXT)
    found = []
    for method in ("mix", "copy"):
        for number, level in _levels.LEVELS.items():
            monkeypatch.setitem(_levels.LEVELS, number, level._replace(method=method))
        assert set(dnacomp.info(dnacomp.compress(LAMBDA)).methods) == {method}
        found.append(measures(path))
    assert found[0] == found[1]
    assert found[0][:2] == ("mix", dnacomp.entropy(TEXT, "mix", level=5))
