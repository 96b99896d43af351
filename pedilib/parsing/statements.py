"""Cut pasted text into statements, without comments, punctuation or equation numbers."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pedilib.errors import ModelError
from pedilib.parsing.arithmetic import FUNCTIONS
from pedilib.parsing.names import WORD, shortened
from pedilib.parsing.spelling import is_latex, plain

MAX_TEXT = 100_000
MAX_LINE = 20_000

# What Python makes of \alpha, \beta, \frac, \varphi, \tau, \rho and \nu in a string with no r.
_EATEN_BACKSLASH = re.compile(
    "\alpha|\beta|\begin|\frac|\var|\t(?:au|heta|imes|ext|ag)(?![a-z])|\r(?:ho|ight)"
    "|[-+*(=] ?\nu(?![A-Za-z])"
)
_LABEL = r"\((?:(?P<digits>[1-9]\d*(?:\.\d+)*)|(?:[A-Z]\.?)?[1-9]\d*(?:[.-]\d+)*[a-z]?)\)"
_NEXT_DEFINITION = re.compile(r",(?=[^,=()]{1,80}(?:\(t\)[^,=()]{0,20})?=)")


@dataclass
class Statement:
    number: int
    written: str
    text: str

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this statement's place before any error."""
        try:
            yield
        except ModelError as error:
            written = shortened(self.written.strip())
            raise ModelError(f"Line {self.number}, {written!r}: {error}") from None


def statements(text: str, *, continued: bool = False) -> list[Statement]:
    """The statements of `text`. With `continued`, one with no left side may span lines too."""
    found: list[Statement] = []
    for piece in _pieces(text):
        with piece.blamed():
            piece.text = _trimmed(piece.text)
            if not piece.text:
                continue
            if found and _continues(found[-1].text, piece.text, continued):
                found[-1].text += f" {piece.text}"
                found[-1].written += f" {piece.written.strip()}"
            else:
                found.append(piece)
    return found


def _pieces(text: str) -> Iterator[Statement]:
    if not isinstance(text, str):
        raise ModelError(f"A model must be text, not {type(text).__name__}.")
    if len(text) > MAX_TEXT:
        raise ModelError(f"The text has over {MAX_TEXT} characters, the limit.")
    if "\ufffd" in text or "\0" in text:
        raise ModelError("The text was read in the wrong encoding. Save and read it as UTF-8.")
    if eaten := _EATEN_BACKSLASH.search(text):
        number = text.count("\n", 0, eaten.start()) + 1
        raise ModelError(
            f"Line {number}: Python took the backslash of a LaTeX command for an escape. "
            'Put an r before the quotes: r"""...""".'
        )
    latex = is_latex(re.sub("#.*", "", text))
    comment = r"#.*|(?<!\\)%.*" if latex else r"#.*|(?:^|(?<=[;,]))\s*%.*"
    for number, line in enumerate(text.splitlines(), start=1):
        if len(line) > MAX_LINE:
            raise ModelError(f"Line {number} has over {MAX_LINE} characters, the limit.")
        code = re.sub(comment, "", line.lstrip("\ufeff"))
        for row in re.split(r"\\\\(?:\[[\d.]+[a-z]{2}\])?", code):
            for part in plain(row, latex).split(";"):
                for piece in _NEXT_DEFINITION.split(part):
                    yield Statement(number, line, piece)


def _trimmed(text: str) -> str:
    text = re.sub(r"^(?:(?:where|with|and)\b|```\w*|\$+$)", "", text.strip())
    text = text.rstrip(",.\\ \t").lstrip()
    if "=" in text or "->" in text:
        text = re.sub(rf"^{_LABEL}\s+", "", text)
    text = re.sub(rf"(?<![-_])[-_]{{3,}}\s*(?={_LABEL}$)", "  ", text)  # a rule up to the number
    if note := re.search(r"[\w)\]](?:\s\s|\t)\s*([(\[][A-Za-z ]+[)\]])$", text):
        raise ModelError(f"{note[1]} may be a label or a factor. Put # or * before it.")
    if label := re.search(rf"(?<![^\s,.]){_LABEL}$", text):
        before = text[: label.start()]
        formula = before.rstrip(",. \t")
        if formula.endswith((*"+-*/^=:(√",)) or re.split(r"\W", formula)[-1] in FUNCTIONS:
            return text
        set_apart = not formula or before[len(formula) :] != " "
        if not set_apart and (not label["digits"] or re.search(r"(?<![\w^])\d+$", formula)):
            raise ModelError(
                f"{label[0]} may be an equation number or a factor. Delete it, or put * before it."
            )
        return formula
    return text


def _continues(before: str, text: str, continued: bool) -> bool:
    """Whether `text` is the rest of the statement `before`."""
    if "=" not in before and "->" not in before and (not continued or "=" in text):
        stacked = re.fullmatch(rf"d ?(?:{WORD})?(?:\(t\))?", before) and re.match(r"d ?t\b", text)
        return bool(stacked) or text.startswith("=")
    if "=" in text or "->" in text:
        return False
    if before.endswith("-") and text.startswith("-"):
        raise ModelError("The minus sign is on both sides of the line break. Keep one.")
    return before[-1] in "+-*/=:([" or text[0] in "+-*/)]"
