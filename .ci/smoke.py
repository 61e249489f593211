"""Checks the installed dnacomp in an empty folder, and prints the digest of each archive made."""

import hashlib
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import dnacomp

GENOME = Path(__file__).parent.parent / "tests" / "data" / "lambda.fa"


def main():
    assert Path(dnacomp.__file__).is_relative_to(sys.prefix), f"not installed: {dnacomp.__file__}"
    for name in dnacomp.__all__:
        getattr(dnacomp, name)
    command = shutil.which("dnacomp", path=sysconfig.get_path("scripts"))
    assert command, "the dnacomp command was not installed"
    text = GENOME.read_bytes()

    with tempfile.TemporaryDirectory() as folder:

        def run(*words, stdin=b""):
            return subprocess.check_output([command, *words], cwd=folder, input=stdin)

        source = Path(folder, "lambda.fa")
        source.write_bytes(text)
        for level in (1, 2, 4, 5, 9):
            run("compress", f"-{level}", "--rm", source.name)
            assert not source.exists()
            archive = Path(folder, "lambda.fa.dnac").read_bytes()
            assert len(archive) < len(text) / 3.5
            assert archive == dnacomp.compress(text, level)
            run("decompress", "--rm", "lambda.fa.dnac")
            assert source.read_bytes() == text
            assert run("cat", stdin=archive) == text
            sys.stdout.buffer.write(f"{level} {hashlib.sha256(archive).hexdigest()}\n".encode())
        assert run("distance", source.name, source.name).endswith(b"\t0.000000\t0.000000\n")


if __name__ == "__main__":
    main()
