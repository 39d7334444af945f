import re

import pytest

from tests.docs.pages import PAGES, README, ROOT, Page


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in page.links()
        if not path.exists() or (anchor and anchor not in Page(path).anchors())
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    listed = {path for path, _ in README.links()}
    assert [page.name for page in PAGES if page is not README and page.path not in listed] == []


def test_the_source_files_that_pages_name_exist():
    if not (ROOT / "exchange").is_dir():
        pytest.skip("this copy of the project has no source")
    path = re.compile(
        r"(bench|config|docs|examples|exchange|feeds|firmquote|gateway|tests)/[\w/.-]*"
    )
    named = {span for page in PAGES for span in page.code_spans() if path.fullmatch(span)}
    assert named
    assert [each for each in named if not (ROOT / each).exists()] == []
