"""What the kinds of run share that may be of a user's own model.

A database holds the hashes of a model's code, but none of the code. To compute, the user names the model again.
"""

from abc import abstractmethod
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from normscope.core.common.errors import InputError
from normscope.runner.engine.comparing import OF_A_SOLVER, are_same
from normscope.runner.engine.kind import Kind
from normscope.runner.engine.run import Run, RunRefused
from normscope.runner.store import read

if TYPE_CHECKING:
    from normscope.core.own.described import OwnModel

_ANEW = "Blocks of different code are never mixed. Undo the change, or choose another --db, or delete the old run."


class WithOwnModel(Kind):
    @property
    @abstractmethod
    def own_model(self) -> "OwnModel | None": ...

    @abstractmethod
    def with_own(self, model: "OwnModel") -> Self:
        """The same parameters with another model."""

    @abstractmethod
    def comes_out_again(self, block: int, stored: Any) -> bool:
        """Whether a small part of a stored block is what the model gives now."""

    @property
    def lacks_code(self) -> bool:
        return self.own_model is not None and self.own_model.code is None

    def agrees(self, again: Any, stored: Any) -> bool:
        is_users = self.own_model is not None and not self.own_model.is_built_in
        return are_same(again, stored, OF_A_SOLVER) if is_users else super().agrees(again, stored)

    def as_begun(self, earlier: Collection[object]) -> Self:
        """Refuses to stand beside a run that differs only in the model's code."""
        own = self.own_model
        if own is None or self in earlier:
            return self
        for other in earlier:
            if isinstance(other, WithOwnModel) and (old := other.own_model) and self.with_own(old) == other:
                is_same_point = all(old.values.get(name, value) == value for name, value in own.fields)
                if old.name == own.name and old.hashes != own.hashes and is_same_point:
                    change = own.change_since(old)
                    raise InputError(f"{own.name} has changed since this run was begun: {change}. {_ANEW}")
        return self

    def with_code(self, run: Run[Any], model: "OwnModel | None") -> Self:
        old = self.own_model
        if old is None or old.code:
            return self
        if model is None or model.code is None or model.name != old.name:
            raise RunRefused(
                f"Run {run.number} of {run.db} needs the model {old.name}, and a database holds no code. "
                "Name it again with --model, or repeat the question that began the run."
            )
        if model.hashes != old.hashes:
            change = model.change_since(old)
            raise RunRefused(f"{old.name} has changed since run {run.number} was begun: {change}. {_ANEW}")
        return self.with_own(replace(old, code=model.code))

    def check_unchanged(self, run: Run[Any]) -> None:
        """Hashes miss a change in a library or in a file of data, so a stored replicate is computed again."""
        done = np.flatnonzero(run.block_map())
        if self.own_model is None or self.own_model.is_built_in or not len(done):
            return
        stored, _, _ = read.block(run.location, run.number, int(done[0]), self.table)
        if not self.comes_out_again(int(done[0]), stored):
            raise RunRefused(
                f"{self.own_model.name} no longer gives what run {run.number} of {run.db} has stored. Its code is the "
                "same, so a file or a library that it uses has changed, or this processor rounds otherwise, or it has "
                "random numbers that are not from rng, which normscope.check_model notices. Remove the cause, or "
                "choose another --db."
            )

    def size_in_words(self, points: str) -> str:
        is_guessed = self.own_model is not None and not self.own_model.is_built_in
        return f"{points} of a model whose speed is only guessed" if is_guessed else points
