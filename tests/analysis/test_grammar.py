import json
import math
import pickle
import re
from collections import Counter

import pytest
from helpers.sequences import LAMBDA, LAMBDA_PATH, fasta, genome, random_bases, reverse_complement

import dnacomp
from dnacomp._analysis import entropy
from dnacomp._analysis import grammar as analysis

METHODS = ("sequitur", "gtac")
EXAMPLE = "acgtcgacgt"
AWKWARD = [b"A", b"A" * 1001, b"AT" * 500, b"ACGT" * 250, b"CG" * 3 + b"AAT" * 99, genome(3000)]


def spelled(grammar):
    return {rule: " ".join(side) for rule, side in grammar.rules.items()}


def derived(rules, symbol):
    if symbol.endswith("'"):
        return reverse_complement(derived(rules, symbol[:-1]))
    if symbol not in rules:
        return symbol.encode()
    return b"".join(derived(rules, inner) for inner in rules[symbol])


def rules_of_stream(tokens):
    """The decoder of sections 4.2 and 4.3 of the paper, on plain lists."""
    sides, unused = [[]], []
    for token in tokens:
        if token == "#":
            unused.append(object())
            token = unused[-1]
        elif isinstance(token, tuple):
            *place, length, complement = token
            if len(place) == 2:
                side, start = sides[place[0]], place[1]
            else:
                mark = unused.pop(place[0])
                side = next(side for side in sides if mark in side)
                start = side.index(mark)
                del side[start]
            symbols = [at for at in range(start, len(side)) if isinstance(side[at], str)]
            span, name = slice(start, symbols[length - 1] + 1), f"R{len(sides)}"
            sides.append(side[span])
            side[span] = [name]
            token = name + "'" * complement
        sides[0].append(token)
    return {f"R{number}" if number else "S": side for number, side in enumerate(sides)}


def test_the_sequitur_papers_two_grammars():
    plain = dnacomp.grammar(EXAMPLE, reverse_complements=False)
    assert spelled(plain) == {"S": "R2 R1 R2", "R1": "C G", "R2": "A R1 T"}
    assert spelled(dnacomp.grammar(EXAMPLE)) == {"S": "R2 R2'", "R1": "A C", "R2": "R1 R1' C"}


def test_the_sequitur_papers_three_streams():
    grammar = dnacomp.grammar(EXAMPLE)
    assert grammar.stream("simple") == ["R2", "R2'", "#", "A", "C", "#", "R1", "R1'", "C"]
    assert grammar.stream() == ["A", "C", (0, 0, 2, 1), "C", (0, 0, 3, 1)]
    assert grammar.stream("marker") == ["#", "#", "A", "C", (1, 2, 1), "C", (0, 3, 1)]


def test_the_gtac_papers_grammar():
    grammar = dnacomp.grammar("aatactgagtaaa", "gtac")
    assert spelled(grammar) == {"S": "R1 R2 G R2' R1", "R1": "A A", "R2": "T A C T"}


def test_the_gtac_papers_grammar_with_a_and_r_variables(cli):
    grammar = dnacomp.grammar("aatactgagtaaa", "gtac", a_and_r_variables=True)
    assert spelled(grammar) == {"S": "A1 R2 G R2' A1", "A1": "A A", "R2": "T A C T"}
    assert (grammar.expand("A1"), grammar.expand("R2'")) == ("AA", "AGTA")
    assert grammar.stream("simple")[:6] == ["A1", "R2", "G", "R2'", "A1", "#"]
    with pytest.raises(ValueError, match="not in the grammar"):
        grammar.expand("R1")
    with pytest.raises(ValueError, match="only the 'simple' stream"):
        grammar.stream()
    done = cli("grammar", "--method", "gtac", "--a-and-r-variables", stdin=b"aacgaactgtt")
    assert done.stdout.decode().splitlines()[-3:] == [
        "S -> A2 G A2 T R1'",
        "R1 -> A A C",
        "A2 -> R1",
    ]


@pytest.mark.parametrize("complements", [False, True])
def test_grammars_with_a_and_r_variables_derive_the_input_and_pickle(complements):
    for bases in AWKWARD:
        grammar = dnacomp.grammar(
            bases, "gtac", a_and_r_variables=True, reverse_complements=complements
        )
        assert grammar.expand().encode() == derived(grammar.rules, "S") == bases
        assert pickle.loads(pickle.dumps(grammar)) == grammar


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{}, {"reverse_complements": False}, {"prune": True}])
def test_rules_and_streams_derive_the_input(method, options):
    for bases in AWKWARD:
        grammar = dnacomp.grammar(bases, method, **options)
        assert grammar.expand().encode() == derived(grammar.rules, "S") == bases
        for kind in ("lz77", "marker"):
            assert derived(rules_of_stream(grammar.stream(kind)), "S") == bases


@pytest.mark.parametrize("method", METHODS)
def test_statistics_follow_from_the_rules(method):
    grammar = dnacomp.grammar(genome(5000), method)
    rules, found = grammar.rules, grammar.statistics
    symbols = Counter(symbol for side in rules.values() for symbol in side)
    inner = list(rules)[1:]
    assert (found.bases, found.productions) == (5000, len(rules))
    assert found.rhs_length == symbols.total()
    assert found.longest_repeat == max(len(grammar.expand(rule)) for rule in inner)
    assert found.max_repeats == max(symbols[rule] + symbols[f"{rule}'"] for rule in inner)
    rest = symbols - Counter(inner)
    bits = sum(count * math.log2(rest.total() / count) for count in rest.values())
    assert found.entropy == pytest.approx(bits / 5000)


def test_expand_takes_any_symbol():
    grammar = dnacomp.grammar(EXAMPLE)
    assert [grammar.expand(symbol) for symbol in ("R2", "R2'", "G")] == ["ACGTC", "GACGT", "G"]
    for unknown in ("R3", "R0", "", "N"):
        with pytest.raises(ValueError, match="not in the grammar"):
            grammar.expand(unknown)


def test_options_change_the_grammar():
    def distinct_share(grammar):
        return len(set(map(grammar.expand, grammar.rules))) / len(grammar.rules)

    assert distinct_share(dnacomp.grammar(LAMBDA)) < 1
    assert distinct_share(dnacomp.grammar(LAMBDA, kieffer_yang=True)) == 1
    sizes = [
        dnacomp.grammar(LAMBDA, prune=True, prune_offset=offset).statistics.productions
        for offset in (-1000, 0, 35)
    ]
    assert dnacomp.grammar(LAMBDA).statistics.productions == sizes[0] > sizes[1] > sizes[2]


def test_records_are_joined_and_other_letters_left_out():
    assert dnacomp.grammar(">a\nacgNNt\n>b\nUU\n").expand() == "ACGTTT"
    assert dnacomp.grammar(LAMBDA_PATH) == dnacomp.grammar(LAMBDA)


def test_a_grammar_without_r_variables_keeps_its_ties_when_pickled():
    grammar = dnacomp.grammar("GACAAGACACGACAGGGGA", "gtac", a_and_r_variables=True)
    assert not any(rule.startswith("R") for rule in grammar.rules)
    assert pickle.loads(pickle.dumps(grammar)).rules == grammar.rules


def test_grammars_pickle():
    grammar = dnacomp.grammar(genome(2000), "gtac")
    assert pickle.loads(pickle.dumps(grammar)) == grammar != dnacomp.grammar(genome(2000))


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"method": "mix"}, ValueError, "method must be one of sequitur, gtac"),
        ({"method": "gtac", "kieffer_yang": True}, ValueError, "is for method 'sequitur'"),
        ({"a_and_r_variables": True}, ValueError, "is for method 'gtac'"),
        ({"method": "gtac", "a_and_r_variables": True, "prune": True}, ValueError, "be pruned"),
        ({"method": "gtac", "a_and_r_variables": True, "stream": "lz77"}, ValueError, "'simple'"),
        ({"prune_offset": 35}, ValueError, "unless prune is on"),
        ({"stream": "huffman"}, ValueError, "stream must be one of"),
        ({"prune": 1}, TypeError, "prune must be True or False"),
        ({"colour": 1}, TypeError, "unknown option 'colour'"),
    ],
)
def test_bad_arguments_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        dnacomp.grammar(EXAMPLE, **arguments)


def test_input_past_the_limit_is_refused(monkeypatch, tmp_path):
    for module in (analysis, entropy):
        monkeypatch.setattr(module, "MAX_BASES", 1000)
    assert dnacomp.grammar(random_bases(1000)).statistics.bases == 1000
    with pytest.raises(dnacomp.LimitError, match="1,000 bases"):
        dnacomp.entropy(random_bases(1001), "gtac")
    path = tmp_path / "large.fa"
    path.write_bytes(fasta(random_bases(5000)) + b">never read\nPEPTIDE\n")
    with pytest.raises(dnacomp.LimitError, match="1,000 bases"):
        dnacomp.grammar(path)


def test_the_command_prints_text(cli):
    lines = cli("grammar", stdin=EXAMPLE.encode()).stdout.decode().splitlines()
    assert lines[-3:] == ["S -> R2 R2'", "R1 -> A C", "R2 -> R1 R1' C"]
    assert "  productions     3" in lines
    marked = cli("grammar", "--stream", "marker", stdin=EXAMPLE.encode()).stdout.decode()
    assert marked.splitlines()[-1] == "# # A C (1,2,1) C (0,3,1)"


def test_the_command_prints_json_and_goes_on_after_a_bad_file(cli, tmp_path):
    (tmp_path / "one.fa").write_bytes(fasta(genome(500)))
    done = cli("grammar", "--json", "--method", "gtac", "missing.fa", "one.fa", status=1)
    report = json.loads(done.stdout)
    assert b"missing.fa" in done.stderr
    assert derived(report["rules"], "S") == genome(500)
    assert report["statistics"]["entropy"] == dnacomp.entropy(genome(500), "gtac")
    assert "rules" not in json.loads(cli("grammar", "--json", "--summary", "one.fa").stdout)


def test_the_command_draws_only_small_grammars(cli):
    graph = cli("grammar", "--graphviz", stdin=EXAMPLE.encode()).stdout.decode()
    assert re.findall(r"(\w+) -> (\w+) \[style=(\w+)", graph) == [
        ("S", "R2", "solid"),
        ("S", "R2", "dashed"),
        ("R2", "R1", "solid"),
        ("R2", "R1", "dashed"),
    ]
    refused = cli("grammar", "--graphviz", LAMBDA_PATH, status=1)
    assert b"at most 500" in refused.stderr
    assert not refused.stdout


def test_the_command_refuses_another_methods_flag(cli):
    done = cli("grammar", "--method", "gtac", "--kieffer-yang", LAMBDA_PATH, status=2)
    assert b"kieffer_yang" in done.stderr
