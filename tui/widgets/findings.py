"""An analysis as text and rows. Only parts that were computed beforehand may be read here (see `Findings`)."""

from collections.abc import Sequence

from normscope.core.arrays import Ints
from normscope.core.findings import Findings
from normscope.core.mutants import MOST_REPUTATIONS_TO_ENUMERATE, deviations
from normscope.core.question import named, spelled
from normscope.core.verdict import range_in_words
from normscope.tui.text import BAD, GOOD, MUTED, Text, difference, fraction, joined, mark, notation, styled
from normscope.tui.widgets.rows import Column, Rows

_PENDING = styled("…", MUTED)


def verdict(found: Findings, prefix: str = "") -> Text:
    analysis = found.analysis
    symbol = styled("✓ ", f"bold {GOOD}") if analysis.is_cess else styled("✗ ", f"bold {BAD}")
    saddle = " It rests on a saddle, which only the exactly even start reaches." * found.is_saddle
    return joined(symbol, styled(prefix, MUTED), found.verdict, saddle)


def summary(found: Findings) -> list[Text]:
    """The few facts that fit beside the prescriptions."""
    facts, analysis = _facts(found), found.analysis
    pairs = zip(analysis.norm.letters, analysis.fractions, strict=True)
    obeyed = [mark(holds, rule, rule) for rule, holds in analysis.conjecture.items()]
    return [
        joined(
            facts["class"],
            styled("  p_c ", MUTED),
            facts["cooperation"],
            styled("  stable ", MUTED),
            facts["stable at"],
        ),
        joined(styled("h", MUTED), *(joined(" ", notation(x), f" {fraction(h)} ") for x, h in pairs)),
        joined(obeyed[0], "  ", obeyed[1]),
        joined(obeyed[2], "   ", obeyed[3]),
    ]


def _facts(found: Findings) -> dict[str, Text]:
    analysis, scaling, norm = found.analysis, found.scaling, found.analysis.norm
    best, entry = float(analysis.mutants.gains[0]), named(norm)
    facts: dict[str, Text] = {
        "ID": str(norm.id),
        "CESS": mark(analysis.is_cess),
        "class": styled(scaling.class_, "bold") if scaling else _PENDING,
        "cooperation": fraction(analysis.cooperation),
        "payoff": f"{found.payoff:.9f}",
        "stable at": range_in_words(analysis.interval),
        "best mutant": difference(best, best >= 0),
        "  deviates in": notation(" ".join(deviations(norm, analysis.mutants.action_rules[0]))),
        **{rule: mark(holds, "holds", "fails") for rule, holds in analysis.conjecture.items()},
    }
    for x, name in enumerate(norm.letters):
        power = f" ~ μ^{round(scaling.exponents[x], 2) + 0.0:.2f}" if scaling else ""
        facts[f"h_{name}"] = joined(fraction(analysis.fractions[x]), styled(power, MUTED))
    facts |= {f"value of {name}": f"{value:+.6g}" for name, value in zip(norm.letters, found.values, strict=True)}
    others = found.other_states
    return facts | {
        "other states": _PENDING
        if others is None
        else "; ".join(" ".join(map(fraction, h)) for h in others) or "none found",
        "second-order": "yes" if norm.is_second_order else "no",
        "paper's labels": _PENDING
        if not scaling
        else "as shown"
        if scaling.labelled == norm
        else f"{scaling.labelled.id} (L)",
        "canonical ID": str(scaling.canonical_id) if scaling else _PENDING,
        "name": ", ".join((entry.name, *entry.aliases)) if entry else "",
        "source": entry.citation if entry else "",
    }


def detail_rows(found: Findings, pinned: Findings | None) -> Rows:
    """With a pinned norm, the two side by side."""
    sides = [_facts(each) for each in (found, pinned) if each]
    if pinned:
        for facts in sides:  # too long for half the room
            facts["source"] = ""
    labels = [label for label in max(sides, key=len) if any(facts.get(label) for facts in sides)]
    table = [[styled(label, MUTED), *(facts.get(label, "") for facts in sides)] for label in labels]
    titles = ["", "this norm", f"pinned: {spelled(pinned.analysis.norm)}"[:24]] if pinned else ["", ""]
    return Rows.of(titles, table, "l" * len(titles))


def mutant_title(found: Findings) -> str:
    count, k = len(found.analysis.mutants), found.analysis.norm.k
    if k <= MOST_REPUTATIONS_TO_ENUMERATE:
        return f"All {count:,} mutants"
    return f"The best of {2 ** (k * k) - 1:,} mutants, and all single deviations"


def mutant_rows(found: Findings, order: Ints) -> Rows:
    norm, mutants = found.analysis.norm, found.analysis.mutants

    def line(index: int) -> Sequence[Text]:
        rule, gain = int(mutants.action_rules[index]), float(mutants.gains[index])
        return [
            str(rule),
            joined(difference(gain, gain >= 0), styled("!" if gain >= 0 else " ", BAD)),
            f"{mutants.payoffs[index]:.9f}"[:12],
            *map(fraction, mutants.fractions[index]),
            notation(" ".join(deviations(norm, rule))),
        ]

    columns = [
        Column("rule", max(5, len(str(2 ** (norm.k**2)))), True, "rule"),
        Column("difference", 11, key="gain", gap=1),
        Column("payoff", 12, True),
        *(Column(f"H_{x}", 8, key=x, gap=1 + (x == "G")) for x in norm.letters),
        Column("deviates in", max(12, 3 * norm.k**2), key="deviations"),
    ]
    return Rows(columns, len(mutants), lambda start, stop: [line(index) for index in order[start:stop]])
