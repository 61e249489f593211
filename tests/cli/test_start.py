"""Most genomes are small, so a command's time is mostly the time that its imports take."""

import collections
import pickle
import subprocess
import sys
from importlib import import_module

import pytest
from helpers.collection_samples import collect

import dnacomp
from dnacomp._cli.parser import Parser
from dnacomp._cli.quick_parser import QuickParser
from dnacomp._format.frames import Trailer

pytestmark = pytest.mark.usefixtures("in_tmp_path")

SCRIPT = """
import sys
before = set(sys.modules)
from dnacomp._cli.dispatch import run
assert run(sys.argv[1:]) == 0
print(*sorted(set(sys.modules) - before), file=sys.stderr)
"""
SLOW = {
    "argparse",
    "concurrent",
    "json",
    "logging",
    "numpy",
    "pathlib",
    "re",
    "threading",
    "typing",
}
# A module that is added here costs every `cat` about 0.2 ms. Import it where it is used instead.
CAT = """
    _api _api.coding _api.content _arguments _bases _cli _cli.commands _cli.commands.cat
    _cli.dispatch _cli.flags _cli.inputs _cli.messages _cli.quick_parser _cli.reading _cli.streams
    _cores _errors _format _format.blocks _format.frames _format.reference _format.streams
    _format.superblocks _format.window _io _io.descriptors _io.input _io.output _io.protected
    _io.source _methods _methods.interface _methods.options _methods.twobit _native _notes _pipeline
    _printing _read _read.bases _read.blocks _read.chains _read.contigs _read.decoding _read.state
    _read.streams _typing _varint
"""


def imported_by(*words):
    with dnacomp.open("a.dnac", "wb") as file:
        file.write(b">x\nGATTACAGATTACA\n")
    collect({"x.fa": b">x\nGATTACA\n"})
    done = subprocess.run([sys.executable, "-c", SCRIPT, *words], capture_output=True, check=True)
    return done.stderr.decode().split()


def test_the_modules_that_cat_imports():
    ours = [name for name in imported_by("cat", "a.dnac") if name.startswith("dnacomp.")]
    assert [name.removeprefix("dnacomp.") for name in ours if "_native." not in name] == CAT.split()


@pytest.mark.parametrize("line", ["cat a.dnac -T 1", "get a.dnac x:2-5", "list set.dnac"])
def test_no_slow_library_is_imported(line):
    assert SLOW.intersection(imported_by(*line.split())) == set()


def parsed(parser, line):
    command, *words = line.split()
    import_module(f"dnacomp._cli.commands.{command}").add_arguments(parser)
    return parser.parse_words(words)


@pytest.mark.parametrize(
    "line",
    [
        "cat",
        "cat a -q b --threads 3 --memory-limit 1G --interleave",
        "get a --list -c",
        "get a x:1-2 -i y --mark-strand sign -n 0 -o out --reference r.fa",
        "list a --json -f -o out",
    ],
)
def test_the_quick_parser_agrees_with_argparse(line):
    quick, usual = (vars(parsed(parser, line)) for parser in (QuickParser(), Parser()))
    assert quick == usual
    assert {key: type(value) for key, value in quick.items()} == {
        key: type(value) for key, value in usual.items()
    }


@pytest.mark.parametrize(
    "line", ["cat -h", "cat -", "cat -T", "cat -T x", "cat -T -q", "cat -- a", "list", "list a b"]
)
def test_the_quick_parser_leaves_the_rest_to_argparse(line):
    assert parsed(QuickParser(), line) is None


def test_the_light_named_tuple_acts_as_the_real_one():
    real = collections.namedtuple("Trailer", Trailer._fields, defaults=(0, 0))
    for kind in real, Trailer:
        made = kind(5, index_size=7)._replace(index_position=6)
        assert repr(made) == "Trailer(content_size=5, index_position=6, index_size=7)"
        for values, named in ((), {}), ((1, 2, 3, 4), {}), ((1,), {"content_size": 1}):
            with pytest.raises(TypeError):
                kind(*values, **named)
    assert pickle.loads(pickle.dumps(made)).index_size == 7
