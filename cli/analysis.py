"""One norm as text and as JSON."""

import textwrap
from typing import Any

from normscope.cli.output import finite, print_table
from normscope.core import Analysis
from normscope.core.inspection.analysis import SADDLE
from normscope.core.inspection.terms import MORE, TERMS, class_in_words
from normscope.core.interface.arrays import Floats
from normscope.core.norms.catalogue import find
from normscope.core.norms.norm import full_id
from normscope.core.theory.model import PUBLIC
from normscope.core.theory.mutants import MOST_REPUTATIONS_TO_ENUMERATE, deviations


def paragraph(text: str) -> str:
    return textwrap.fill(text, 80, break_on_hyphens=False)


def as_json(analysis: Analysis, shown: int | None, continuation: Floats) -> dict[str, Any]:
    norm, interval, mutants = analysis.norm, analysis.interval, analysis.mutants

    def by_label(numbers: Floats) -> dict[str, float]:
        return dict(zip(norm.letters, numbers.tolist(), strict=True))

    ends = (interval.low_cell, interval.high_cell)
    return {
        "id": str(norm.id),
        "full_id": norm.full_id,
        "canonical_id": str(norm.canonical_id),
        "labelled_id": str(analysis.labelled.id),
        "name": analysis.name,
        "catalogue_name": analysis.catalogue_name,
        "parameters": analysis.parameters,
        "prescriptions": norm.prescriptions,
        "fractions": by_label(analysis.fractions),
        "cooperation": analysis.cooperation,
        "bc_range": None if interval.is_empty else [interval.low, finite(interval.high)],
        "bc_range_cells": [cell and norm.letters[cell[0]] + norm.letters[cell[1]] for cell in ends],
        "is_cess": analysis.is_cess,
        "is_core": analysis.is_core,
        "verdict": analysis.verdict,
        "reason": analysis.reason,
        "class": analysis.class_,
        "exponents": by_label(analysis.exponents),
        "values": by_label(analysis.values),
        "continuation_payoffs": by_label(continuation),
        "conjecture": analysis.conjecture,
        "settled": analysis.is_settled,
        "saddle": analysis.is_saddle,
        "attractors": [by_label(h) for h in analysis.attractors],
        "flows": [{"edge": edge.label, "weight": edge.weight, "error": edge.is_error} for edge in analysis.edges],
        "resident_payoff": analysis.resident_payoff,
        "mutants": [
            {
                "action_rule": int(mutants.action_rules[i]),
                "payoff": float(mutants.payoffs[i]),
                "gain": float(mutants.gains[i]),
                "fractions": by_label(mutants.fractions[i]),
            }
            for i in range(len(mutants))[:shown]
        ],
    }


def print_analysis(analysis: Analysis, shown: int | None, continuation: Floats) -> None:
    norm, entry = analysis.norm, find(analysis.catalogue_name or "")
    names = ", ".join(dict.fromkeys(filter(None, [analysis.name, *([entry.name, *entry.aliases] if entry else [])])))
    print(f"Norm {norm.full_id} ({norm.k} reputations)" + f": {names}" * bool(names))
    if entry:
        print(entry.citation)
    print(f"Under {PUBLIC}: {analysis.description}\n")
    for donor in range(norm.k):
        print("  " + "  ".join(norm.prescriptions[norm.k * donor : norm.k * (donor + 1)]))
    print(f"\n{paragraph(analysis.verdict)}\n\n{paragraph(analysis.reason)}\n")

    rules = analysis.conjecture
    facts = [
        *analysis.facts().items(),
        ("obeys", ", ".join(rule for rule in rules if rules[rule]) or "none of the four rules"),
        *([] if all(rules.values()) else [("breaks", ", ".join(rule for rule in rules if not rules[rule]))]),
        ("canonical ID", full_id(norm.canonical_id, norm.k)),
    ]
    if analysis.labelled != norm:
        facts += [("in the paper's labels", analysis.labelled.full_id), ("", str(analysis.labelled))]
    print_table(["", ""], facts, "ll")
    print()
    columns = zip(norm.letters, analysis.fractions, analysis.exponents, analysis.values, continuation, strict=True)
    print_table(
        ["reputation", "fraction", "scales as", "value", "continuation payoff"],
        [(name, f"{h:.6g}", f"μ^{round(a, 2) + 0:.2f}", f"{v:+.6f}", f"{w:.6f}") for name, h, a, v, w in columns],
        "lrrrr",
    )
    _print_dynamics(analysis)
    if shown != 0:
        _print_mutants(analysis, shown)
    _print_terms(analysis, shown)


def _print_terms(analysis: Analysis, shown: int | None) -> None:
    absent = {"attractor": not _start_matters(analysis), "action rule": shown == 0}
    terms = {"class": class_in_words(analysis.class_)} | TERMS
    print(f"\n{MORE} In short:")
    for term, meaning in terms.items():
        if not absent.get(term):
            print(textwrap.fill(meaning, 80, initial_indent=f"  {term:<15}", subsequent_indent=" " * 17))


def _start_matters(analysis: Analysis) -> bool:
    return len(analysis.attractors) > (0 if analysis.is_saddle else 1)


def _fractions(h: Floats) -> str:
    return " ".join(f"{share:.6f}" for share in h)


def _print_dynamics(analysis: Analysis) -> None:
    common = [edge for edge in analysis.edges if edge.weight >= 0.1 * analysis.model.mu_a]
    flows = ", ".join(f"{edge.label}={edge.weight:.3g}{'(error)' * edge.is_error}" for edge in common)
    print("\n" + textwrap.fill(f"Main flows: {flows}", 80, subsequent_indent="  ").replace("=", " ").replace("(", " ("))
    if analysis.is_saddle:
        print(f"\n{SADDLE}")
    if _start_matters(analysis):
        print(f"\nThe start matters. Attractors ({' '.join(analysis.norm.letters)}):")
        for h in analysis.attractors:
            print(f"  {_fractions(h)}   cooperation level {h @ analysis.norm.P @ h:.6f}")


def _print_mutants(analysis: Analysis, shown: int | None) -> None:
    norm, mutants = analysis.norm, analysis.mutants
    listed = range(len(mutants))[:shown]
    if norm.k > MOST_REPUTATIONS_TO_ENUMERATE:
        print(f"\nThe best of {2 ** (norm.k**2) - 1:,} mutants, then the best single deviations:\n")
    else:
        print(f"\n{'All' if len(listed) == len(mutants) else f'The best {len(listed)} of'} {len(mutants):,} mutants:\n")
    # Plain columns: a table library takes half a minute over 65,535 rows.
    names = "".join(f"{name:<9}" for name in norm.letters)
    print(f"{'action rule':>11}  {'payoff':>15}  {'difference':>10}  {names} deviates at")
    for i in listed:
        rule, payoff, gain = int(mutants.action_rules[i]), mutants.payoffs[i], mutants.gains[i]
        cells = " ".join(deviations(norm, rule))
        print(f"{rule:>11}  {payoff:>15.12f}  {gain:>+10.3e}  {_fractions(mutants.fractions[i])}  {cells}")
