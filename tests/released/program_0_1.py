"""A program written against release 0.1.0. It uses every name of that release's docs/python.md, and prints JSON."""

import json
from pathlib import Path

from normscope.core import Analysis, InputError, Norm, NormscopeError, analyse, parse_norm
from normscope.runner import Count, Run, Stopped, count, norms, open_run, resume, search, status


def refusal(call):
    try:
        call()
    except InputError as error:
        return [isinstance(error, kind) for kind in (NormscopeError, ValueError)]


def of_a_norm(norm):
    assert isinstance(norm, Norm) and len({norm, Norm(norm.id, k=norm.k)}) == 1
    names = ("id", "k", "letters", "prescriptions", "canonical_id", "is_second_order")
    arrays = {"R": norm.R.tolist(), "P": norm.P.tolist(), "reversed": norm.relabelled(order=range(norm.k)[::-1]).id}
    return {name: getattr(norm, name) for name in names} | arrays


def of_an_analysis(it):
    assert isinstance(it, Analysis) and isinstance(it.verdict, str)
    plain = ("cooperation", "resident_payoff", "is_settled", "is_saddle", "is_cess", "class_", "conjecture")
    mutants = {
        name: getattr(it.mutants, name)[:2].tolist() for name in ("action_rules", "payoffs", "gains", "fractions")
    }
    return {
        **{name: getattr(it, name) for name in plain},
        **{name: getattr(it, name).tolist() for name in ("fractions", "values", "margins", "exponents")},
        "norm": of_a_norm(it.norm),
        "labelled": it.labelled.id,
        "attractors": [h.tolist() for h in it.attractors],
        "interval": [it.interval.low, min(it.interval.high, 1e300), it.interval.is_empty],
        "mutants": [len(it.mutants), mutants],
        "flows": [[flow.label, flow.weight, flow.is_error] for flow in it.flows[:2]],
        "continuation": [it.continuation_payoffs().tolist(), it.continuation_payoffs(w=0.9).tolist()],
    }


def of_a_run(run):
    assert isinstance(run, Run)
    return [Path(run.db).name, run.number, run.state, run.blocks_done, run.blocks_total]


def of_a_count(counted):
    assert isinstance(counted, Count)
    return [counted.total, counted.classes, counted.partial, counted.sampled]


results = {
    "parsed": [of_a_norm(parse_norm(text="2458", reputations=2)), of_a_norm(parse_norm("_B:DG:B _N:CG:B _G:CG:B"))],
    "analyses": [
        of_an_analysis(analyse(146030590244)),
        of_an_analysis(analyse(norm="Stern Judging", bc=5, mu_e=0.002, mu_a=0.01, min_cooperation=0.9, method="exact")),
        of_an_analysis(analyse(Norm(140057476516), method="published")),
    ],
    "refusals": [refusal(lambda: parse_norm("nothing")), refusal(lambda: open_run("missing.db"))],
}
try:
    search(db="n.db", second_order=True, mu=0.001, workers=1, time_limit=1e-6, scheduler=None)
except Stopped as stop:
    results["stopped"] = [stop.signal, of_a_run(open_run("n.db")), of_a_count(count(open_run("n.db")))]
(first,) = resume(db="n.db", workers=1, time_limit=None, scheduler=None)
for parameters in (
    {"reputations": 2, "mu_e": 0.002, "mu_a": 0.0005, "min_cooperation": 0.9, "max_bc": 20},
    {"where": "_G:CG:B _B:DG:B", "core_only": True},
    {"sample": 2000, "seed": 4},
    {"rules": [285215996]},
    {"second_order": True, "method": "published", "ratios": [1.1, 10]},
):
    search(Path("n.db"), workers=1, **parameters)
results["runs"] = [[of_a_run(run), of_a_count(count(run))] for run in status(db="n.db")]
results["latest"] = [open_run(db="n.db").number, open_run("n.db", run=2).number]
selections = [{"bc": 3}, {"any_bc": True}, {"class_": "C3"}, {"second_order": True, "where": "_B:DN"}]
results["counts"] = [of_a_count(count(run=first, **selection)) for selection in selections]
results["norms"] = [sorted(norm.id for norm in norms(run=first, **selection))[:5] for selection in selections]
results["first norm"] = next(norms(first)).id
print(json.dumps(results))
