from contextlib import suppress

import pytest

from normscope.core.common import wording
from normscope.runner.queries.survey import Survey
from normscope.tui.state import background


@pytest.fixture(autouse=True)
def as_from_the_command_line(in_python_terms):
    wording.use_flags()


@pytest.fixture
def patient(monkeypatch):
    """A key that waits for its screen does so however busy the machine is."""
    monkeypatch.setattr("normscope.tui.typing_ahead._PATIENCE", 300)


@pytest.fixture(autouse=True)
def no_notice_of_compiling(request, monkeypatch):
    """It would cover a part of the screen, in whichever test first needs a kernel."""
    if "compiling" not in request.node.name:
        monkeypatch.setattr("normscope.tui.app.Normscope._note_compiling", lambda *_: None)


@pytest.fixture
def jobs(monkeypatch):
    """The runners that a test starts. None outlives it."""
    started, begin = [], background.RunnerProcess.__init__

    def noted(job, *arguments):
        begin(job, *arguments)
        started.append(job)

    monkeypatch.setattr(background.RunnerProcess, "__init__", noted)
    yield started
    for job in started:
        with suppress(ProcessLookupError):
            job.process.kill()
        job.process.wait()


@pytest.fixture
def runs(monkeypatch):
    """The runs that the application is told of, in place of those in its database."""
    told = []
    monkeypatch.setattr("normscope.runner.queries.survey.survey", lambda *_: Survey(list(told)))
    return told
