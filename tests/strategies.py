"""Shared generators for hypothesis."""

from hypothesis import strategies as st

from normscope.core.norms.letters import letters
from normscope.core.norms.norm import Norm, id_limit


def norms(ks=(2, 3, 4, 5, 6)):
    return st.sampled_from(ks).flatmap(lambda k: st.integers(0, id_limit(k) - 1).map(lambda id: Norm(id, k)))


def patterns(k=3):
    """Texts of well-formed patterns, which may contradict themselves."""
    name = st.sampled_from(letters(k))
    some = name | st.just("*") | st.sets(name, min_size=1).map(lambda names: f"[{''.join(sorted(names))}]")
    cell = st.tuples(name | st.just("_"), name).map("".join)
    ours = st.builds("{}:{}{}:{}".format, cell, st.sampled_from(["C", "D", "*", "[CD]"]), some, some)
    theirs = st.builds("{}{}:{}".format, cell, st.sampled_from("cd"), some)
    return st.lists(ours | theirs, max_size=4).map(" ".join)


# Nearly right texts find more faults than random ones.
garbled = st.text(max_size=30) | st.lists(
    st.sampled_from([*"BNMGCDcdg_*[]:, \n$&{}()19.E+é²٣", "GB:DG:B", "_G:CG:B", "dGB", "(B->B)", "\\ast", "%", "L3"]),
    max_size=14,
).map("".join)
