"""The claim cards of every chapter, read back from the notebooks' stored outputs."""

import json
from pathlib import Path

from pedilib.display.claims import METADATA_KEY, Claim
from pedilib.display.downloads import to_csv


def gather_claims(folder: str | Path) -> dict[str, list[Claim]]:
    """The claims by paper, in the order of their ids.

    A paper is a notebook in `folder`, or a subfolder of notebooks, and goes by that name.
    """
    papers: dict[str, list[Claim]] = {}
    seen: set[str] = set()
    for path in sorted(Path(folder).rglob("*.ipynb")):
        if ".ipynb_checkpoints" in path.parts:
            continue
        paper = Path(path.relative_to(folder).parts[0]).stem
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            for output in cell.get("outputs", ()):
                if record := output.get("metadata", {}).get(METADATA_KEY):
                    if record["id"] in seen:
                        raise ValueError(f"Claim {record['id']} is made twice; see {path.name}.")
                    seen.add(record["id"])
                    papers.setdefault(paper, []).append(Claim(**record))
    if not papers:
        raise ValueError(f"No notebook in {folder} has a stored claim card.")
    return {name: sorted(cards, key=lambda c: (len(c.id), c.id)) for name, cards in papers.items()}


def errata_csv(papers: dict[str, list[Claim]]) -> str:
    """One row for each claim."""
    rows = (
        (
            card.id,
            paper,
            card.where,
            card.verdict,
            f"The paper: {card.says} We find: {card.finding}",
        )
        for paper, cards in papers.items()
        for card in cards
    )
    return to_csv(("id", "paper", "where", "verdict", "statement"), rows)
