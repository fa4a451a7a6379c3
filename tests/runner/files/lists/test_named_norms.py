"""A list can give its norms names."""

import pytest

from normscope import InputError, parse_norm
from normscope.runner.files.lists.fields import kept_as_text
from normscope.runner.files.lists.norms import read_named_norms, read_norms

MINE, L1, L6 = map(parse_norm, ["173801576886", "L1", "L6"])


@pytest.mark.parametrize(
    "content",
    [
        f"My norm={MINE.id}\nL1\n2nd, [b]=k=2 {L6.id}",
        f"# a=SJ\nMy norm = {MINE}  # b=L2\n\nL1\n2nd, [b]=stern judging\n",
        f'norm\n"My norm={MINE.id}"\nL1\n"2nd, [b]=bits={L6.id:012b}"\n',
        f'id,class\nMy norm={MINE.id},x\nL1,y\n"2nd, [b]=k=2 {L6.id}",z\n',
        f'name,id\nMy norm,{MINE.id}\nL1,L1\n"2nd, [b]",L6\n',
        f'["My norm={MINE.id}", "L1", "2nd, [b]=L6"]',
        f'{{"id": "{MINE.id}", "name": "My norm"}}\n{{"id": "L1", "name": null}}\n{{"id": "2nd, [b]=L6"}}\n',
    ],
)
def test_names_order_and_reputations_are_kept(saved, content):
    norms, notes = read_named_norms(saved(content), 3)
    assert (norms, notes) == ([MINE, L1, L6], [])
    assert [norm.given_name for norm in norms] == ["My norm", None, "2nd, [b]"]
    assert read_norms(saved(content)).names == {0: "My norm", 2: "2nd, [b]"}


@pytest.mark.parametrize("title", ["players=50", "b/c = 2", "mu=0.001", "made by=me"])
def test_a_title_with_an_equals_sign_is_no_norm(saved, title):
    norms, notes = read_named_norms(saved(f"{title}\n{MINE.id}\n"), 5)
    assert (norms, notes) == ([MINE], ["Line 1 was taken for a title, and passed over."])


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", "'=x"])
def test_a_name_is_no_formula_and_reads_back(saved, name):
    assert kept_as_text(name) == f"'{name}"
    assert (kept_as_text("a-b"), kept_as_text(-1.5)) == ("a-b", -1.5)
    assert read_named_norms(saved(f"id,name\n{MINE.id},{kept_as_text(name)}\n"), 1)[0][0].given_name == name


def test_a_remark_in_a_row_is_no_norm(saved):
    assert read_named_norms(saved(f"id remark\n{MINE.id} parent=L1\n"), 5)[0] == [MINE]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("L1\nL2\nL3\n", "more than 2 norms"),
        ("A=L1\nB=Stern Juding\n", "line 2: .*Did you mean Stern Judging"),
        ("A=L1\nplayers=50\n", "line 2"),
        (f"{'x' * 61}=L1\n", "line 1: A name is one line"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_named_norms(saved(content), 2)
