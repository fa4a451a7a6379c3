"""Known values, and the command line as a user runs it."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
KNOWN = json.loads((ROOT / "tests/data/known.json").read_text())
NORMSCOPE = [sys.executable, "-m", "normscope.cli"]


def cli(*arguments, status=0, **options):
    """Runs a command in a real process, and checks its exit status and that it shows no traceback."""
    done = subprocess.run([*NORMSCOPE, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def cli_json(*arguments, **options):
    return json.loads(cli(*arguments, "--json", **options).stdout)
