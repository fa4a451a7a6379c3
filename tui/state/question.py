"""The norm and parameters that the user is looking at, and what has been found about them.

A `Setting` puts the models of different screens in the same terms, so that what differs can be pointed out.
"""

from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, Literal, TypeAlias

import numpy as np

from normscope.core import InputError
from normscope.core.common.arguments import real_number
from normscope.core.common.arrays import Ints
from normscope.core.common.parameters import symbol_of
from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.model import OPTIONS, AnyModel, PopulationModel
from normscope.core.norms.letters import ACTIONS
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_or_id, parse_norm
from normscope.core.norms.stochastic import AnyNorm, acting, ordinary
from normscope.core.public.analysis.analysis import Analysis
from normscope.core.public.theory.model import PAPER_RATIOS, PublicModel, check_bc, check_published, with_mu_r
from normscope.core.public.theory.stability import Mutants, actions
from normscope.runner.questions.analyse import analyse

Setting: TypeAlias = dict[str, object]  # the value of each parameter, by its symbol
Part: TypeAlias = Literal["action", "follow", "other"]

LABELS = {"bc": "b/c", "mu_e": "μe", "mu_a": "μa", "mu_r": "μr"}
_STEPS = (1.01, 1.05, *PAPER_RATIOS, 20.0, 50.0, 100.0)
# The parts of an analysis that each stage computes. An analysis keeps them, so that reading them later costs nothing.
# `is_settled` comes first since it may be slow, and Python 3.11 locks a cached property for all instances at once.
_STAGES = (
    ("is_settled", "cooperation", "interval", "margins", "values", "mutants", "edges", "verdict"),
    ("exponents", "trajectory"),
    ("attractors",),
)
_OF_ORDINARY_NORMS = (), ("labelled", "norm.canonical_id"), ()
_OF_THE_PAPER = ("conjecture",), ("class_",), ()


def of_population(model: AnyModel, players: int | str, bc: float | None) -> Setting:
    if not isinstance(model, PopulationModel):
        fields = {symbol_of(name): value for name, value in model.fields}
        return {"model": model.name, "N": players, "b/c": bc} | fields
    # Public opinions amount to q = 1 and so on. Elsewhere the value of an idle option means nothing.
    names = [name for name in OPTIONS if model.is_public or name not in model.idle]
    options = {symbol_of(name): getattr(model, name) for name in names}
    return {"opinions": model.opinions, "N": players} | ({} if bc is None else {"b/c": bc}) | options


def of_experiment(experiment: Experiment) -> Setting:
    setting = of_population(experiment.parameters, sum(experiment.players), experiment.bc)
    for name, values in experiment.vary:
        setting[symbol_of(name)] = "varied" if len(values) > 1 else values[0]
    return setting


def of_paper(model: PublicModel, bc: float | None = None) -> Setting:
    return of_population(PopulationModel("public", mu_p=0, mu_e=model.mu_e, mu_a=model.mu_a, start="even"), "∞", bc)


def differences(before: Setting, now: Setting) -> str:
    """Names the changes, such as `b/c 2 → 5`, in the parameters that both have."""
    changed = [symbol for symbol, value in now.items() if before.get(symbol, value) != value]
    return ", ".join(f"{symbol} {shown(before[symbol])} → {shown(now[symbol])}" for symbol in changed)


def shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).lower()


def edited(given: AnyNorm, x: int, y: int, part: Part) -> Norm:
    """The norm with the next value in one part of a cell. A new action leaves the assignment rule as it is."""
    if not isinstance(norm := given, Norm):
        raise InputError("Keys edit only ordinary norms. Press / and change a clause, such as R(G,G,D)=0.2G+0.8B.")
    action, follow, other = int(norm.P[x, y]), int(norm.follow[x, y]), int(norm.other[x, y])
    action, follow, other = {
        "action": (1 - action, other, follow),
        "follow": (action, (follow + 1) % norm.k, other),
        "other": (action, follow, (other + 1) % norm.k),
    }[part]
    name = norm.letters
    return norm.with_cell(f"{name[x]}{name[y]}:{ACTIONS[action]}{name[follow]}:{name[other]}")


def as_typed(norm: AnyNorm) -> str:
    """The text that gives this norm, with its name."""
    text = name_or_id(norm) if isinstance(norm, Norm) else " ".join([name_or_id(norm.nearest), *norm.clauses])
    return f"{norm.given_name}={text}" if norm.given_name else text


@dataclass(frozen=True)
class Question:
    subject: AnyNorm
    bc: float = 2.0
    model: PublicModel = field(default_factory=PublicModel)
    method: str = "exact"
    given_name: str | None = field(init=False)  # norms compare without it, but another name is another question

    def __post_init__(self) -> None:
        object.__setattr__(self, "given_name", self.subject.given_name)
        check_bc(self.bc)
        if self.method == "published":
            check_published(self.model, ordinary(self.subject, "The published method").k)

    def analysis(self) -> Analysis:
        found: Analysis = analyse(self.subject, **self.values)
        return found

    def about(self, norm: AnyNorm) -> "Question":
        """The same question about another norm. Only ordinary ones with three reputations have a published method."""
        return replace(self, subject=norm, method=self.method if isinstance(norm, Norm) and norm.k == 3 else "exact")

    def edited(self, x: int, y: int, part: Part) -> "Question":
        return self.about(edited(self.subject, x, y, part))

    @property
    def setting(self) -> Setting:
        return of_paper(self.model, self.bc) | {LABELS["mu_r"]: self.model.mu_r}

    @property
    def values(self) -> dict[str, Any]:
        """The values that the numbers belong to, by their names in the table of parameters."""
        return {"bc": self.bc, **vars(self.model), "method": self.method}

    @property
    def texts(self) -> dict[str, str]:
        values = {"bc": self.bc, "mu_e": self.model.mu_e, "mu_a": self.model.mu_a, "mu_r": self.model.mu_r}
        return {"norm": as_typed(self.subject)} | {name: f"{value:.15g}" for name, value in values.items()}

    def with_text(self, name: str, text: str) -> "Question":
        """The question with the text of one field taken in."""
        if name == "norm":
            return self.about(parse_norm(text))
        value = real_number(text, LABELS[name])
        if name == "mu_r":
            return replace(self, model=with_mu_r(self.model, value))
        return replace(self, bc=value) if name == "bc" else replace(self, model=replace(self.model, **{name: value}))

    def with_action_rule(self, rule: int) -> "Question":
        """The question about the norm as it would be if this mutant had taken over."""
        return self.about(acting(self.subject, actions(np.array([rule]), self.subject.k)[0].astype(float)))

    def stepped(self, up: bool) -> "Question":
        """The question at the next round b/c above or below."""
        above, below = [bc for bc in _STEPS if bc > self.bc], [bc for bc in _STEPS if bc < self.bc]
        return replace(self, bc=min(above, default=self.bc) if up else max(below, default=self.bc))


def mutant_order(norm: AnyNorm, mutants: Mutants, key: str, descending: bool) -> Ints:
    """Positions in `mutants` by `gain`, by the number of `deviations`, by `rule`, or by a fraction such as `N`."""
    values = {
        "gain": mutants.gains,
        "deviations": (actions(mutants.action_rules, norm.k) != norm.tables.P).sum(axis=(1, 2)),
        "rule": mutants.action_rules,
        **dict(zip(norm.letters, mutants.fractions.T, strict=True)),
    }[key]
    return np.argsort(-values if descending else values, kind="stable")


@dataclass(frozen=True)
class Findings:
    """An analysis that is worked out in stages, quickest first, so that the screen can show each as it comes."""

    question: Question
    analysis: Analysis
    stages_done: int

    @classmethod
    def first(cls, question: Question) -> "Findings":
        return cls(question, question.analysis(), 0).further()

    @property
    def has_class(self) -> bool:
        return self.stages_done > 1

    @property
    def is_complete(self) -> bool:
        return self.stages_done == len(_STAGES)

    def further(self) -> "Findings":
        """The same findings with the next stage done."""
        if self.is_complete:
            return self
        parts = [*_STAGES[self.stages_done]]
        if isinstance(self.analysis.norm, Norm):
            parts += _OF_ORDINARY_NORMS[self.stages_done]
        if not self.analysis.not_defined:
            parts += _OF_THE_PAPER[self.stages_done]
        attrgetter(*parts)(self.analysis)
        return replace(self, stages_done=self.stages_done + 1)
