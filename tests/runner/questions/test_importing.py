"""Norms out of a run, and into one."""

import csv
import io
import json
import random
import subprocess
from itertools import permutations

import numpy as np
import pytest

from normscope.core.norms.labels import paper_order
from normscope.core.norms.norm import Norm, id_limit
from normscope.core.public.theory import dynamics
from normscope.core.public.theory.model import PublicModel
from normscope.core.sets.selection import Selection
from normscope.runner import count
from normscope.runner.files.export import FORMATS, write_json, write_norms
from normscope.runner.queries import selecting
from normscope.runner.queries.importing import store_list
from support import KNOWN, NORMSCOPE, cli, cli_json, load, totals


def listing(run, format, limit=None, **selection):
    stream = io.StringIO()
    written = write_norms(selecting.selected(run, Selection(**selection)), stream, format, limit)
    assert written == stream.getvalue().count("\n") - (format in ("table", "csv"))
    return stream.getvalue()


def objects(run, **selection):
    return {int(each["id"]): each for each in map(json.loads, listing(run, "jsonl", **selection).splitlines())}


@pytest.fixture
def imported(tmp_path):
    def save_and_import(text, **options):
        (tmp_path / "list").write_text(text)
        return store_list(tmp_path / "list", tmp_path / "norms.db", **options)

    return save_and_import


@pytest.fixture(scope="module")
def two(searched):
    return searched("two", reputations=2)


def test_the_papers_examples_are_listed_with_their_numbers(full_run):
    for example in KNOWN["paper"]["examples"][::4]:
        (row,) = csv.DictReader(io.StringIO(listing(full_run, "csv", where=example["prescriptions"])))
        assert [row[key] for key in ("id", "class", "prescriptions")] == [
            example[key] for key in ("id", "class", "prescriptions")
        ]
        assert [float(row[f"h_{x}"]) for x in "BNG"] == pytest.approx(example["fractions_BNG"], abs=6e-5)


def test_a_limit_gives_the_first_norms_across_chunks(full_run):
    families = load(full_run, Selection(second_order=True))
    everything = listing(full_run, "ids", second_order=True).split()
    assert len(set(everything)) == 33
    for limit in (0, 1, 20, 33, 34):
        stream = io.StringIO()
        write_norms([families[:0], families[:2], families[2:]], stream, "ids", limit)
        assert stream.getvalue().split() == everything[:limit]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("k", [2, 3, pytest.param(4, marks=pytest.mark.thorough)])
def test_what_is_listed_imports_again(searched, imported, k, format):
    run = searched(f"files-second-order-{k}", reputations=k, second_order=True)
    done = imported(listing(run, format), reputations=k)
    before, after = objects(run), objects(done.run)
    assert before.keys() == after.keys()
    assert done.warnings == []
    assert done.computed == (len(before) if format == "ids" else 0)
    for id, each in after.items():
        assert each["prescriptions"] == Norm(id, k).prescriptions
        assert (each["class"], each["bc_range"]) == (before[id]["class"], None)
        assert each["fractions"] == pytest.approx(
            before[id]["fractions"], 5e-6 if format in ("table", "ess-ids") else 1e-12
        )


def test_a_json_document_is_valid_when_empty_too_and_imports_again(two, imported):
    for limit, total in [(0, 0), (None, 8)]:
        stream = io.StringIO()
        write_json(selecting.selected(two, Selection()), stream, {"run": 1}, limit)
        assert len(json.loads(stream.getvalue())["norms"]) == total
    assert objects(imported(stream.getvalue(), reputations=2).run).keys() == objects(two).keys()


@pytest.mark.thorough
def test_any_labels_come_back_as_the_search_stored_them(full_run, imported):
    """C3 has the tables that are their own mirror images."""
    stored, draw = objects(full_run, class_="C3"), random.Random(1)
    orders = list(permutations(range(3)))
    lines = []
    for id, each in stored.items():
        order, h = draw.choice(orders), list(each["fractions"].values())
        lines.append(f"{Norm(id).relabelled(order).id} {each['cooperation']} {' '.join(str(h[x]) for x in order)}\n")
    done = imported("".join(lines) + listing(full_run, "ess-ids", 500, class_="C3"))
    assert (done.listed, done.norms) == (len(stored) + 500, len(stored))
    assert objects(done.run) == {id: each | {"bc_range": None} for id, each in stored.items()}
    assert done.run.tally["rows"] < len(stored) / 4
    assert totals(done.run).core_by_class == count(done.run).classes == count(full_run, class_="C3").classes
    assert count(done.run, where="GG:CN:B").total == count(full_run, class_="C3", where="GG:CN:B").total


def test_any_norm_gets_the_labels_and_numbers_of_the_plain_model(imported):
    draw, model = random.Random(2), PublicModel(0.02, 0.01)
    norms = [Norm(draw.randrange(id_limit(3))) for _ in range(25)]
    # Its flow is its own mirror image, but only one of the two reputations cooperates, to no end.
    norms.append(Norm.from_rules(np.full((3, 3, 2), 2), np.eye(3, k=1)))
    done = imported("".join(f"{norm.id}\n" for norm in norms), mu_e=model.mu_e, mu_a=model.mu_a)
    found = objects(done.run)
    for norm in norms:
        h = dynamics.stationary(norm, model).h
        order = paper_order(norm, h)
        each = found[norm.relabelled(order).id]
        assert list(each["fractions"].values()) == pytest.approx(h[list(order)], 1e-9)
        assert each["cooperation"] == pytest.approx(h @ norm.P @ h, 1e-9)
    assert "rules out a CESS" in done.warnings[0]


def test_all_norms_of_two_reputations_count_once(imported):
    done = imported("".join(f"{id}\n" for id in range(id_limit(2))), reputations=2)
    assert done.norms == KNOWN["two_reputations"]["norms_up_to_labels"]
    assert len({Norm(id, 2).canonical_id for id in objects(done.run)}) == done.norms


def test_the_authors_rows_come_out_as_they_went_in(imported):
    rows = KNOWN["authors_program"]["ess_ids_rows"]
    text = f"{rows[0].split()[0]} -1 0 0 0\n" + "".join(f"{row}\n" for row in rows)
    done = imported(text)
    assert sorted(listing(done.run, "ess-ids").splitlines()) == rows
    assert (done.computed, done.warnings) == (0, [])
    assert "For 2 of 2 norms, the file's numbers are far" in imported(text, mu=0.002).warnings[0]


@pytest.mark.thorough
def test_commands(tmp_path, two):
    (tmp_path / "bad").write_text("146030590244\n1.46E+11\n")
    assert "bad, line 2" in cli("import", "bad", status=2, cwd=tmp_path).stderr
    assert not (tmp_path / "normscope.db").exists()
    (tmp_path / "eight.csv").write_text(cli("list", "--db", two.db, "--format", "csv").stdout)
    assert cli_json("import", "eight.csv", "--reputations", 2, cwd=tmp_path)["total"] == 8
    assert len(cli_json("list", "--limit", 5, cwd=tmp_path)["norms"]) == 5
    assert "Choose one of table" in cli("list", "--format", "xml", status=2, cwd=tmp_path).stderr


def test_list_ends_quietly_when_its_reader_does(full_db):
    with subprocess.Popen([*NORMSCOPE, "list", "--db", full_db], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        assert job.stdout.readline().split()[0] == b"id"
        job.stdout.close()
        assert (job.stderr.read().decode().splitlines()[1:], job.wait(60)) == ([], 0)


def test_a_norm_whose_g_moves_is_not_quietly_simulated_under_its_name(tmp_path):
    """Initiation's commonest reputation is N. With the labels exchanged it is another norm, which ALLD beats."""
    (tmp_path / "moved.txt").write_text("Kept=146030590244\nMine=154112621718\n")
    (tmp_path / "kept.txt").write_text("Kept=146030590244\n154112621718\n")
    assert "the G of" not in cli("import", "kept.txt", cwd=tmp_path).stderr
    assert "the G of Mine is another reputation" in cli("import", "moved.txt", cwd=tmp_path).stderr
    brief = "--players", 4, "--sweeps", 64, "--warm-up", 2, "--workers", 1
    assert "G may be another" in cli("search-private", "--from-run", 1, *brief, cwd=tmp_path).stderr
    assert "G may be another" not in cli("search-private", "moved.txt", *brief, cwd=tmp_path).stderr
