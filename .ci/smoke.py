"""Checks the installed dnacomp: it decodes every frozen archive, round-trips a genome, and edits
a collection.

Prints the digest of each archive that it makes, so that platforms can be compared.
"""

import csv
import hashlib
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import dnacomp

TESTS = Path(__file__).parent.parent / "tests"
GENOME = TESTS / "data" / "lambda.fa"
FROZEN = TESTS / "frozen"


def decode_frozen_archives():
    with open(FROZEN / "archives.tsv", encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    assert rows, "no frozen archives are listed"
    for row in rows:
        reference = None if row["reference"] == "-" else FROZEN / row["reference"]
        content = dnacomp.decompress((FROZEN / row["file"]).read_bytes(), reference=reference)
        digest = hashlib.sha256(content).hexdigest()
        assert digest == row["content_sha256"], f"{row['file']} decodes to other bytes"
    print(f"decoded {len(rows)} frozen archives", file=sys.stderr)


def edit_a_collection(run, folder, text):
    """The collection lies in the folder that it is made from, so it must skip itself."""
    files = {"a.fa": text, "sub/b.fa": text.replace(b"GATTA", b"GACTA"), "notes.txt": b"notes\n"}
    for name, content in files.items():
        (folder / "in" / name).parent.mkdir(exist_ok=True)
        (folder / "in" / name).write_bytes(content)
    (folder / "c.fa").write_bytes(text.lower())
    run("create", "in/set.dnac", "in")
    run("create", "-f", "in/set.dnac", "in")
    run("add", "in/set.dnac", "c.fa")
    run("remove", "in/set.dnac", "a.fa")
    run("extract", "in/set.dnac", "-C", "out")
    out = folder / "out"
    found = {p.relative_to(out).as_posix(): p.read_bytes() for p in out.rglob("*") if p.is_file()}
    del files["a.fa"]
    assert found == files | {"c.fa": text.lower()}


def main():
    assert Path(dnacomp.__file__).is_relative_to(sys.prefix), f"not installed: {dnacomp.__file__}"
    for name in dnacomp.__all__:
        getattr(dnacomp, name)
    command = shutil.which("dnacomp", path=sysconfig.get_path("scripts"))
    assert command, "the dnacomp command was not installed"
    decode_frozen_archives()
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
        edit_a_collection(run, Path(folder), text)


if __name__ == "__main__":
    main()
