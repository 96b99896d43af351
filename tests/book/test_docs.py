import doctest
from pathlib import Path

import pytest

import pedilib

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["README.md", "book/reference/api.md"])
def test_examples_give_what_they_show(page):
    failed, attempted = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_the_api_page_names_every_export():
    page = (ROOT / "book/reference/api.md").read_text(encoding="utf-8")
    assert [name for name in pedilib.__all__ if f"`{name}`" not in page] == []
