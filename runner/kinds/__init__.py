"""One module for each kind of run, and the bases that they share.

A new kind is a subclass of `Kind` (`engine/kind.py`), whose module is named here. Its fields are its parameters. It
gives its number of `blocks`, the function that `compute`s one, and the `table` that stores the results. `start_runs`
then runs, resumes and shards it, and `merge` joins the shards. `tests/squares.py` is a whole kind in thirty lines.
What a run found is told by `questions/summaries.py`, and in the application by `tui/widgets/views.py`.
"""

from normscope.runner.engine.kind import MODULES

MODULES += (f"{__name__}.{name}" for name in ("search", "imported", "criteria", "experiment", "tournament", "breeding"))
MODULES.append("normscope.runner.questions.stored")  # it builds on the questions, so it lives beside them
