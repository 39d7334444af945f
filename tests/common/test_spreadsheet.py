import pytest

from firmquote.common.spreadsheet import as_text


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "  =1", "\0=1", "\tA", "\rA"])
def test_what_could_be_a_formula_gets_an_apostrophe(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", " ", "MM1", "A=B", "1.25", "'quoted"])
def test_other_text_is_unchanged(text):
    assert as_text(text) == text
