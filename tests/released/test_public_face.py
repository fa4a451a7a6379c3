"""What programs and scripts were given by a release, they are given still. Keys may be added.

Each `answers-VERSION.json` was recorded by running this file with the Python in which that release was installed.
"""

import csv
import json
import re
import shlex
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import pytest

HERE = Path(__file__).parent
# They run in this order, in one folder.
COMMANDS = [
    "search --second-order --workers 1 --bc 2.5 --time-limit 1h",
    "search --second-order --method published --bc 1.1,10 --workers 1",
    "search --reputations 2 --mu-e 0.002 --mu-a 0.0005 --min-cooperation 0.9 --max-bc 20 --workers 1",
    "search --sample 30000 --seed 2 --core-only --workers 1",
    "search --config in.json --rules rules --workers 1",
    "search --where '_G:CG:B _B:DG:B' --shard 1/2 --workers 1",
    "search --where '_G:CG:B _B:DG:B' --shard 2/2 --workers 1",
    "merge normscope-shard-2-of-2.db --db all.db",
    "resume --db all.db --run 1 --workers 1",
    "merge normscope-shard-1-of-2.db normscope-shard-2-of-2.db --db all.db",
    "import ids --mu 0.001 --reputations 3",
    "status",
    "status --run 2",
    "count",
    "count --run 1 --core --conjecture",
    "count --run 1 --bc 3 --class C1 --where _B:DG --second-order",
    "count --run 3 --any-bc",
    "count --run 4",
    "list --run 1 --class C3 --limit 2",
    "list --run 3 --limit 1",
    "diff 1 2",
    "diff 1 6 --list only-second --limit 1",
    "verify --run 3 --sample 5 --seed 1",
    "report --run 3 --out report --format png",
    "sweep --second-order --mu 1e-3,2e-3 --common common --plot sweep.svg --db sweep.db --workers 1",
    "show C2P2R1 --bc 3 --mu 0.002 --mutants 2 --discount 0.9 --graph g.svg --latex t.tex",
    "show 2458 --reputations 2 --mutants 1 --certify",
    "show 148453319564 --method published --mutants 1",
]
LISTS = [f"list --run {run} --limit 3 --format {name}" for run in (1, 3) for name in ("table", "ids", "ess-ids")]
LISTS += [f"list --run {run} --limit 3 --format {name}" for run in (1, 6) for name in ("csv", "jsonl")]
SHORT = "--players 6 --sweeps 640 --warm-up 50 --seed 3 --workers 1"
MODEL = "--opinions private --observation 0.8 --mu-p 0.04 --mu-e 0.01 --mu-a 0.01 --start even"
COMMANDS_0_2 = [
    f"simulate L3 {SHORT} --plot time.svg --matrix matrix.png",
    f"simulate C2P1R1 ALLD {MODEL} --players 5,1 --sweeps 640 --warm-up 50 --bc 3",
    f"simulate L1 {SHORT} --rivals --scores 1 --min-cooperation 0.5 --tolerance 0.1",
    f"simulate L1 ALLC {SHORT} --opinions public",
    f"simulate L1 L6 {SHORT} --vary mu-p=0,0.01:0.1:2 --plot rates.svg",
    f"simulate L3 {SHORT} --vary mu_a=0.1",
    f"evolve L1 {SHORT} --bc 2,3 --bc 5 --selection 0.5 --payoffs payoffs.csv --plot triangle.svg",
    f"evolve L3 C1P1R1 {SHORT} {MODEL}",
    "search --reputations 2 --workers 1",
    "search-private --from-run 1 --players 8 --bc 3 --keep-all --min-cooperation 0.7 --tolerance 0.05 --workers 1",
    f"search-private --reputations 2 --second-order {MODEL} --sample 20 {SHORT}",
    "search-private --norms ids --players 8 --shard 1/1 --workers 1",
    "status",
    "count --run 2",
    "list --run 2 --any-bc --limit 3",
    "diff 1 2",
    "verify --run 2 --sample 2",
    "report --run 2 --out report --format png",
    "neighbours L1 --run 1",
    "compare L1 L6 --bc 3 --mu 0.002",
    "compare C1P1R1 C2P1R1",
    "scan L3 --mu 1e-3:1e-2:3",
    "scan C2P2R1 --mu-e 0.001 --mu-a 0.001,0.01",
]
LISTS_0_2 = [f"list --run 2 --any-bc --limit 3 --format {name}" for name in ("ids", "csv", "jsonl")]
RELEASES = {"0.1.0": (COMMANDS, LISTS, "program_0_1.py"), "0.2.0": (COMMANDS_0_2, LISTS_0_2, "program_0_2.py")}
FREE = {"seconds", "version", "verdict", "how", "limits", "warnings"}  # times and sentences, of which the type counts


def answers(folder, release):
    commands, lists, program = RELEASES[release]

    def output(*command):
        done = subprocess.run([sys.executable, *command], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, (command, done.stderr)
        return done.stdout

    (folder / "ids").write_text("146030590244\n74212345264\n")
    (folder / "rules").write_text("285215996\n")
    (folder / "in.json").write_text('{"mu_e": 0.001, "mu_a": 0.001, "benefit": 2, "coop_prob_th": 0.99}')
    found = {line: json.loads(output("-m", "normscope.cli", *shlex.split(line), "--json")) for line in commands}
    for line in lists:  # a named norm has gained its name, as a comment or as a key
        found[line] = re.sub(r'  # .*|, "name": "[^"]*"', "", output("-m", "normscope.cli", *line.split()))
    for table in folder.glob("*.csv"):
        header, *rows = csv.reader(table.read_text().splitlines())
        found[table.name] = [header, len(rows), [[*row[:5], *(float(x) for x in row[5:])] for row in rows[1:3]]]
    return found | {"program": json.loads(output(HERE / program))}


def differences(old, new, place=""):
    if place.rpartition("/")[2] in FREE:
        return [] if type(old) is type(new) else [place]
    if isinstance(old, dict) and isinstance(new, dict):
        return [wrong for key in old for wrong in differences(old[key], new.get(key, KeyError), f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [
            wrong for i, pair in enumerate(zip(old, new, strict=True)) for wrong in differences(*pair, f"{place}/{i}")
        ]
    is_same = new == pytest.approx(old, rel=1e-6, abs=1e-12) if isinstance(old, float) else new == old
    return [] if is_same and type(old) is type(new) else [f"{place}: {old!r} became {new!r}"]


def test_a_change_is_noticed_and_an_addition_is_not():
    old = {"total": 8, "runs": [{"low": 1.5, "seconds": 0.1}]}
    assert differences(old, {"total": 8, "new": 1, "runs": [{"low": 1.5, "seconds": 9.0}]}) == []
    assert len(differences(old, {"total": 8.0, "runs": [{"low": 1.6}]})) == 3


@pytest.mark.thorough
@pytest.mark.parametrize("release", RELEASES)
def test_every_command_and_name_answers_as_it_did(release, tmp_path):
    assert differences(json.loads((HERE / f"answers-{release}.json").read_text()), answers(tmp_path, release)) == []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        recorded = answers(Path(scratch), release := version("normscope"))
        lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in recorded.items()]
        (HERE / f"answers-{release}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
