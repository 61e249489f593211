"""A bare `dnacomp`, and completion in the shell."""

import shutil
import subprocess

import pytest
from helpers.collection_samples import ok
from helpers.commands import run

from dnacomp._cli.dispatch import COMMANDS


def test_a_bare_command_lists_all_commands_in_groups():
    status, _, message = run([])
    assert status == 2
    assert "reading in place:\n  get " in message
    assert all(f"\n  {name} " in message for name in COMMANDS)


@pytest.mark.skipif(shutil.which("bash") is None, reason="needs bash")
@pytest.mark.parametrize(("line", "word"), [("mou", b"mount"), ("reads --par", b"--part")])
def test_bash_completes_commands_and_flags(line, word):
    script = ok("completion", "bash").decode()
    script += f"COMP_WORDS=(dnacomp {line}); COMP_CWORD={len(line.split())}\n"
    script += '_shtab_dnacomp; echo "${COMPREPLY[@]}"'
    done = subprocess.run(["bash"], input=script.encode(), capture_output=True, check=True)
    assert done.stdout.split() == [word]
