"""The names of many norms. A run may store a norm under other labels, so a user's names go by canonical ID."""

from collections.abc import Mapping

import numpy as np

from normscope.core.interface.arrays import Numbers
from normscope.core.norms.notation import names_by_id
from normscope.core.sets.ids import canonical

GivenNames = tuple[tuple[str, str], ...]  # canonical IDs with their names; the IDs as text, since JSON would round them
MOST_NAMES = 10_000  # they are read whenever the run is


def to_keep(ids: Numbers, names: Mapping[int, str], k: int, keeps_g: bool) -> tuple[GivenNames, list[str]]:
    """What a run stores of the `names` of some places in `ids`, and a note if that is not all."""
    places, kept = list(names)[:MOST_NAMES], dict[str, str]()
    for place, id in zip(places, canonical(ids[places], k, keeps_g).tolist(), strict=True):
        kept.setdefault(str(id), names[place])
    notes = []
    if len(names) > MOST_NAMES:
        notes.append(f"A run keeps the first {MOST_NAMES:,} names. The others were passed over.")
    elif lost := sorted(set(names.values()) - set(kept.values())):
        notes.append(f"A norm that is listed twice keeps its first name. Passed over: {', '.join(lost[:10])}.")
    return tuple(sorted(kept.items())), notes


def given_among(ids: Numbers, k: int, keeps_g: bool, given: GivenNames) -> dict[int, str]:
    """The user's names, by their places in `ids`."""
    if not given:
        return {}
    return _at_places(canonical(ids, k, keeps_g), {int(id): name for id, name in given})


def names_among(ids: Numbers, k: int, keeps_g: bool, given: GivenNames) -> dict[int, str]:
    """The same, with the catalogue's name for a norm that has none from the user."""
    return _at_places(ids, names_by_id(k, keeps_g)) | given_among(ids, k, keeps_g, given)


def _at_places(ids: Numbers, names: Mapping[int, str]) -> dict[int, str]:
    places = np.flatnonzero(np.isin(ids, np.array(list(names), ids.dtype))).tolist()
    return {place: names[int(ids[place])] for place in places}
