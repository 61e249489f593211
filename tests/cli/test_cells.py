import csv

import pytest

from dnacomp._printing import text_cell


@pytest.mark.parametrize("name", ["chr1", "gi|7|ref|NC_1.1|", "a-b=c", "two words", "é", "1", ""])
def test_ordinary_names_are_unchanged(name):
    assert text_cell(name) == name


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize(
    "name",
    ["=1+1", "+1", "-1", "@A1", " =1", '"=1"', '"open', "a\t=1", "a\n=1", "\r=1", "a,=1", "a;=1"],
)
def test_no_cell_starts_a_formula_or_swallows_the_next(name, separator):
    (row,) = csv.reader(f"{text_cell(name)}{separator}next".splitlines(), delimiter=separator)
    assert row[-1] == "next"
    assert len(row) == 2 or separator != "\t"
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)
