"""What a name is, and its one ASCII spelling."""

import re
from functools import lru_cache

import sympy as sp

from pedilib.errors import ModelError
from pedilib.parsing.spelling import GREEK, VARIANTS, is_latex, plain

MAX_NAME = 64
LETTER = f"[A-Za-z{''.join(GREEK)}]"
_INNER = f"[0-9A-Za-z{''.join(GREEK)}]"
WORD = rf"{LETTER}(?:_?{_INNER})*(?:_\{{ *{_INNER}+(?:(?:_| *, *| +){_INNER}+)* *\}})?"
_GREEK_NAME = "|".join([*GREEK.values(), *VARIANTS])
# A letter with an optional index, as mathematics writes a quantity: b, beta1, mu_max.
SYMBOL = re.compile(rf"(?:{_GREEK_NAME}|[A-Za-z])\d*(?:_\w+)?")

_SPELL = str.maketrans({**GREEK, "{": "", "}": "", " ": "", ",": "_"})
_VARIANT = re.compile(rf"(?<![A-Za-z])({'|'.join(VARIANTS)})(?![A-Za-z])")


def normalize_name(name: str | sp.Symbol) -> str:
    """The ASCII spelling of `name`: `μ₁` and `mu_{1}` are both `mu_1`."""
    if isinstance(name, str):
        return _normalized(name)
    if isinstance(name, sp.Symbol):
        return _normalized(name.name)
    raise ModelError(f"{shortened(repr(name))} is not a name: give it as text, such as 'beta'.")


@lru_cache(maxsize=4096)
def _normalized(name: str) -> str:
    if len(name) <= MAX_NAME:
        word = plain(name, is_latex(name)).strip()
        if re.fullmatch(WORD, word):
            return spelled(word)
    raise ModelError(
        f"{shortened(name)!r} is not a name. A name starts with a letter, goes on with letters, "
        f"digits and single underscores, and has at most {MAX_NAME} characters."
    )


def spelled(word: str) -> str:
    """The name that `word`, a match of WORD, stands for."""
    return _VARIANT.sub(lambda match: VARIANTS[match[0]], word.translate(_SPELL))


def shortened(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:77]}..."
