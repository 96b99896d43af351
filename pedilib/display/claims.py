"""Claim cards: a statement of a paper, and a verdict that the evidence decides."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pedilib.analysis.comparison import Check

METADATA_KEY = "pedilib_claim"
VERDICTS = ("holds", "conditional", "corrected", "unverifiable", "extension")
# Admonition classes that JupyterLab colours without the book's style sheet.
_LAB_CLASSES = dict(zip(VERDICTS, ("tip", "warning", "error", "seealso", "note"), strict=True))
Evidence = bool | np.bool_ | Check | None


@dataclass(frozen=True)
class Claim:
    """A card. `says` and `finding` are Markdown, written by the chapter's author."""

    id: str
    where: str
    says: str
    finding: str
    verdict: str
    computed: bool

    def __repr__(self) -> str:
        return f"{self.id} ({self.where}): {self.verdict}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        basis = "" if self.computed else " *by reading*"
        card = [
            f":::{{admonition}} {self.id} · {self.where} **{self.verdict}**{basis}",
            f":class: claim {self.verdict} {_LAB_CLASSES[self.verdict]}",
            f":name: claim-{self.id.lower()}",
            f"\n**The paper.** {self.says}\n\n**We find.** {self.finding}\n:::",
        ]
        return {"text/markdown": "\n".join(card)}, {METADATA_KEY: asdict(self)}


def claim(
    id: str,
    where: str,
    says: str,
    finding: str,
    *,
    holds: Evidence = None,
    conditional: Evidence = None,
    corrected: Evidence = None,
    extension: Evidence = None,
    by_reading: str | None = None,
) -> Claim:
    """A card whose verdict is the first of the four whose evidence is true.

    `holds` tests the statement as printed, and must be tried before any fault is found.
    `conditional` tests it under a stated condition, `corrected` tests our replacement, and
    `extension` tests a result of our own. If none is true, the chapter is wrong, and this raises.
    `by_reading` gives a verdict that no computation can reach, and the card says so.
    """
    tests = {
        "holds": holds,
        "conditional": conditional,
        "corrected": corrected,
        "extension": extension,
    }
    evidence = {verdict: test for verdict, test in tests.items() if test is not None}
    if by_reading is not None:
        if evidence or by_reading not in VERDICTS:
            raise ValueError(f"{id}: by_reading stands alone, and is one of {VERDICTS}.")
        return Claim(id, where, says, finding, by_reading, computed=False)
    for verdict, test in evidence.items():
        if not isinstance(test, bool | np.bool_ | Check):
            raise TypeError(f"{id}: {verdict} must be True, False or a Check, not {test!r}.")
    if holds is None and set(evidence) != {"extension"}:
        raise ValueError(f"{id}: test the printed statement first, with holds=.")
    for verdict, test in evidence.items():
        if test:
            return Claim(id, where, says, finding, verdict, computed=True)
    raise AssertionError(f"{id}: the evidence supports no verdict; tried {', '.join(evidence)}.")
