"""The commands of docs/deliveries.md run as they are printed, one block after the other."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.collection_samples import files_in, mate_files, write_files
from helpers.gzip_writers import bgzf_by_zlib

PAGE = Path(__file__).parents[2] / "docs" / "deliveries.md"


@pytest.mark.skipif(not (shutil.which("bash") and shutil.which("md5sum")), reason="needs md5sum")
def test_a_delivery_is_deleted_and_restored(tmp_path):
    mates = enumerate(mate_files(2).values(), 1)
    files = {
        f"fastq/A_S1_L001_R{number}_001.fastq.gz": bgzf_by_zlib(text) for number, text in mates
    }
    sums = (f"{hashlib.md5(data).hexdigest()}  {name}\n" for name, data in files.items())
    files["md5sums.txt"] = "".join(sums).encode()
    write_files(files, tmp_path / "run")

    states = []
    for block in re.findall(r"(?ms)^```sh\n(.*?)^```", PAGE.read_text()):
        script = 'dnacomp() { "$PYTHON" -m dnacomp "$@"; }\nset -e -o pipefail\n' + block
        environment = os.environ | {"PYTHON": sys.executable}
        subprocess.run(["bash", "-c", script], cwd=tmp_path, env=environment, check=True)
        states.append(files_in(tmp_path / "run"))
    assert states == [files, {}, {}, files, files]
    assert [*files_in(tmp_path / "work")] == ["fastq/A_S1_L001_R1_001.fastq"]
