"""A list takes whatever a NORM argument takes."""

import pytest

from normscope import InputError, import_norms, parse_norm, table
from normscope.runner.files.lists.norms import read_norms
from normscope.runner.files.lists.rules import read_rules

L1, L2, L6, STRIKES = map(parse_norm, ["L1", "L2", "L6", "Two Strikes"])


@pytest.mark.parametrize(
    "content",
    [
        "L1\nStern Judging\nL2",
        f"# mine\r\nstanding  # the first\r\n\r\n{L6}\r\nbits=10011010\r\n",
        f"k=2 {L1.id}\n{', '.join(L6.prescriptions)}\nbits=1001 1010 1011\n",
        'Shunning\nnorm\n"L1"\n"Stern Judging"\n"L2"\n',
        "Shunning\nNorm ID\nL1;;\nStern Judging;;\nL2;;\n",
        f"norm,class\nL1,C1P1R1\nStern Judging,C1P1R1\n{L2},\n",
        ",0\n0,L1\n1,Stern Judging\n2,L2\n",
        '["L1", "Stern Judging", "bits=10011010"]',
        f'{{"id": "L1"}}\n{{"id": "{L6}"}}\n{{"id": "k=2 {L2.id}"}}\n',
    ],
)
def test_every_notation_in_every_layout(saved, content):
    listed = read_norms(saved(content))
    assert (listed.ids.tolist(), listed.reputations) == ([L1.id, L6.id, L2.id], 2)


@pytest.mark.parametrize("order", [1, -1])
def test_norms_with_fewer_reputations_gain_one(saved, tmp_path, order):
    path = saved("\n".join(["L1", "L2", "Two Strikes"][::order]))
    listed = read_norms(path)
    assert listed.ids.tolist() == [L1.embedded().id, L2.embedded().id, STRIKES.id][::order]
    with pytest.warns(match="extended to 3|cooperation is below|was imported"):
        assert len(table(import_norms(path, tmp_path / "list.db"))) == 3
    assert "2 of the norms were extended to 3" in listed.notes[0]


def test_a_name_above_ids_is_an_entry_unless_they_have_columns(saved):
    listed = read_norms(saved(f"C1P1R1\n{STRIKES.id}\n"))
    assert (len(listed.ids), listed.notes) == (2, ["Line 1 was read as a norm. Put # before it if it is a title."])
    assert read_norms(saved(f"C1P1R1\n{STRIKES.id} 1 0 0 1\n")).ids.tolist() == [STRIKES.id]


def test_bare_bits_stay_an_id_with_a_remark(saved):
    listed = read_norms(saved("10011010\n"))
    assert listed.ids.tolist() == [10011010]
    assert "write bits=" in listed.notes[0]


@pytest.mark.parametrize(
    ("content", "k", "message"),
    [
        ("L1\nTwo Strkes\n", None, "line 2: .*Did you mean Two Strikes"),
        ("L1\nGG:CG:B GB:DG:B\n", None, "line 2: .*Add BB, BG"),
        ("L1\nTwo Strikes\n", 2, "line 2: this norm has 3 reputations, not 2"),
        ("10011010\n", 2, "line 1: .*write bits="),
    ],
)
def test_a_fault_is_named_with_its_line(saved, content, k, message):
    with pytest.raises(InputError, match=message):
        read_norms(saved(content), k)


def test_a_norm_stands_for_its_assignment_rule(saved):
    assert read_rules(saved("Stern Judging\n170\nL2\n"), 2).rules == (0b10011001, 170, 0b10011010)
    with pytest.raises(InputError, match="line 1: this norm has 2 reputations, not 3"):
        read_rules(saved("L1\n"), 3)
