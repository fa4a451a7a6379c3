"""Only a command may import sqlite-utils without pandas."""

import subprocess
import sys

import pytest


@pytest.mark.thorough
def test_a_quick_command_loads_no_pandas(searched):
    probe = "import atexit, sys; from normscope.cli.main import main\n"
    probe += "atexit.register(lambda: print({'pandas', 'sqlite_utils'} & set(sys.modules))); main()"
    command = [sys.executable, "-c", probe, "count", "--db", searched("second-order", second_order=True).db]
    assert subprocess.check_output(command, text=True).endswith("{'sqlite_utils'}\n")


@pytest.mark.thorough
def test_a_programs_own_sqlite_utils_still_knows_the_dates_of_pandas():
    probe = "from normscope import search; import pandas, sqlite_utils\n"
    probe += "assert pandas.Timestamp in sqlite_utils.db.COLUMN_TYPE_MAPPING"
    subprocess.run([sys.executable, "-c", probe], check=True)
