"""GTAC: a grammar made by replacing the longest repeat again and again.

After Lanctot, Li and Yang, "Estimating DNA Sequence Entropy".
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._bases import Bases
from .._native import Monitor
from .._native import grammar as native
from .grammars import CODING_OPTIONS, REVERSE_COMPLEMENTS, GrammarMethod
from .options import Option, Switch

# An option of the analyses only: it can make rules of one symbol, which the codec cannot store.
A_AND_R_VARIABLES = Option(
    "a_and_r_variables",
    Switch(),
    False,
    "as in the paper, A rules for repeats on one strand and R rules for inverted pairs; "
    "default: off",
)


def _infer(bases: Bases, options: Mapping[str, Any], monitor: Monitor) -> native.Grammar:
    a_and_r = options.get(A_AND_R_VARIABLES.name, False)
    return native.gtac(bases, options["reverse_complements"], a_and_r, monitor)


GTAC = GrammarMethod("gtac", 32, _infer, (REVERSE_COMPLEMENTS, *CODING_OPTIONS))
METHOD = GTAC.method()
CODECS = GTAC.codecs()
