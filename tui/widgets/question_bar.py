"""The fields for a norm and the parameters at which it is inspected."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Label

from normscope.core.question import Question, read_norm, spelled
from normscope.tui.text import number
from normscope.tui.widgets.controls import Field

_NUMBERS = {"bc": "b/c", "mu_e": "μe", "mu_a": "μa"}


class QuestionBar(Horizontal):
    def compose(self) -> ComposeResult:
        yield Label("norm")
        yield Field("", "an ID, a name or prescriptions", id="norm")
        for name, label in _NUMBERS.items():
            yield Label(label)
            yield Field(id=name)
        yield Label(id="method")

    def show(self, question: Question) -> None:
        numbers = (f"{x:.15g}" for x in (question.bc, question.model.mu_e, question.model.mu_a))
        for field, text in zip(self.query(Field), (spelled(question.norm), *numbers), strict=True):
            field.set(text)
        self.query_one("#method", Label).update(question.method, layout=False)

    @staticmethod
    def changed(question: Question, field: str, text: str) -> Question:
        """The question with the text of one field taken in."""
        if field == "norm":
            return question.about(read_norm(text))
        value = number(text, _NUMBERS[field])
        if field == "bc":
            return replace(question, bc=value)
        return replace(question, model=replace(question.model, **{field: value}))
