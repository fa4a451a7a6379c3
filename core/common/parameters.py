"""The table of all parameters. Each has one name and one meaning, whichever question takes it.

Flags, keywords, `--vary`, `--config`, captions and messages all follow from this table. A question lists the parameters
that it takes, with its defaults. Its model checks their ranges, since those in which it is accurate are its own.
"""

from typing import Any, Literal, NamedTuple

# A "text" is what a user makes up, and a "word" one of a few choices. A "switch" is a flag that can also be turned off.
Type = Literal["number", "whole", "word", "text", "flag", "switch", "file", "norm", "norms", "axes", "model"]


class Parameter(NamedTuple):
    type: Type
    metavar: str  # stands for the value in the help. For a word it lists the choices, as in "good|even".
    help: str
    meaning: str = ""  # a few words for an axis or a message
    symbol: str = ""  # in captions. A parameter without one is no part of a model.

    @property
    def choices(self) -> list[str]:
        return self.metavar.split("|") if self.type == "word" else []


def _rate(symbol: str, meaning: str, help: str) -> Parameter:
    return Parameter("number", "RATE", help, meaning, symbol)


def _chance(symbol: str, meaning: str, help: str) -> Parameter:
    return Parameter("number", "CHANCE", help, meaning, symbol)


def _word(name: str, choices: str, help: str) -> Parameter:
    return Parameter("word", choices, help, name, name)


def _flag(help: str) -> Parameter:
    return Parameter("flag", "", help)


def _file(help: str) -> Parameter:
    return Parameter("file", "FILE", help)


# These say where and how the work is done, and change no result.
EXECUTION = {
    "db": _file("The database."),
    "workers": Parameter("whole", "N", "Threads, or processes for a run."),
    "time_limit": Parameter("text", "90s|30m|4h", "Stop by then, with nothing lost."),
    "scheduler": Parameter("text", "ADDRESS", "Send blocks to this Dask scheduler."),
    "shard": Parameter("text", "I/N", "Do only part I of N, in a database of its own."),
    "shard_db": _file("Keep the shard there, and leave out what --db has already."),
    "name": Parameter("text", "NAME", "A name for the run, which --run then takes."),
    "partial": _flag("Compute nothing, and give the points that are finished in --db."),
}
# These say what a command reads and writes beside its question.
OUTPUTS = {
    "config": _file("Parameters as JSON or TOML. Flags win."),
    "json": _flag("Print JSON."),
    "csv": _file("Write the results and all parameters, as tidy rows."),
    "plot": _file("Draw the result: .pdf, .svg or .png."),
    "methods": _flag("Give a methods paragraph for a paper."),
    "graph": _file("Draw the transition graph."),
    "latex": _file("Write the prescriptions as a LaTeX table."),
    "matrix": _file("Draw who thinks what of whom at the end."),
    "payoffs": _file("Write the payoffs at each mixture as CSV."),
    "fixation": _file("Write all fixation probabilities: .csv or .npz."),
    "course": _file("Draw the time course in groups."),
    "colour": Parameter("word", "basins|speed|cooperation", "What colours the triangle."),
    "common": _file("Write the IDs that are in every core set."),
    "out": Parameter("file", "FOLDER", "Where to write it."),
}
PARAMETERS = {
    # Who plays
    "norm": Parameter("norm", "NORM", "An ID, a name, bits, prescriptions or a file, after Name= if you like."),
    "norms": Parameter(
        "norms", "NORM", "IDs, names, prescriptions or files, each as one argument, or L1..L8. Name=NORM names one."
    ),
    "reputations": Parameter("whole", "K", "The number of reputations, 2 to 6.", "number of reputations", "k"),
    "strategies": Parameter("text", "RULE…", "The action rules that compete."),
    "players": Parameter("whole", "N", "The size of the population.", "number of players", "N"),
    "each_alone": Parameter("switch", "", "A population for each norm, or one mixture of them."),
    # The game
    "bc": Parameter("number", "X,X,…", "The ratio of benefit to cost, or several.", "benefit to cost", "b/c"),
    "mu": _rate("μ", "error rates", "Both μe and μa."),
    "mu_e": _rate("μe", "implementation error", "Rate of implementation errors."),
    "mu_a": _rate("μa", "assignment error", "Rate of assignment errors."),
    "mu_p": _rate("μp", "perception error", "Rate of perception errors."),
    "mu_r": _rate("μr", "assignment error for the recipient", "Rate of assignment errors for the recipient."),
    "public_mu": _rate("public μ", "error rates", "Both μe and μa under public reputations."),
    "generous_assessment": _chance(
        "gR", "generosity in assessment", "Probability that a verdict on a donor is G, whatever the norm says."
    ),
    "generous_action": _chance("gP", "generosity in action", "Probability of intending C, whatever the norm says."),
    "recipient_rule": Parameter(
        "whole", "N", "Bit 4X + 2Y + A of N makes the recipient G. For two reputations.", "recipient rule", "R2"
    ),
    # Opinions
    "opinions": _word("opinions", "private|public", "Each player's own, or one observer's."),
    "observation": Parameter(
        "number", "Q", "Probability that a third party sees a round.", "probability of observing", "q"
    ),
    "observers": _word(
        "observers",
        "pair|donor|nobody|one",
        "Who sees a round for certain. With one, only the donor and one other see it.",
    ),
    "scores": Parameter("whole", "R", "Opinions are scores from −R to R.", "range of scores", "R"),
    "start": _word("start", "good|even", "All opinions start as G, or at random."),
    "pairs": _word(
        "pairs", "uniform|shuffled", "Drawn anew in each round, or so that all give and receive once in a sweep."
    ),
    "gossip": Parameter("number", "τ", "After each sweep, τN²/2 opinions are passed on.", "gossip", "τ"),
    "empathy": Parameter(
        "number", "E", "Probability of judging by the donor's opinion of the recipient.", "empathy", "E"
    ),
    "board": Parameter("whole", "Q", "Observers who vote on each public reputation.", "members of the board", "Q"),
    "votes": Parameter("whole", "T", "The votes that G needs.", "votes for G", "T"),
    # Other models
    "model": Parameter("model", "FILE.py:CLASS", "A model of your own, in the place of the built-in one.", "model"),
    "set": Parameter("text", "NAME=VALUE", "Set a field of your own model."),
    "mean_field": _flag("Take the reputations of `dynamics`, and simulate nothing. One norm judges."),
    # Evolution
    "selection": Parameter("number", "β", "The strength of selection.", "strength of selection", "β"),
    "mutation": Parameter("number", "u", "The probability of a mutation in a step.", "mutation", "u"),
    "live": _flag("Let norms spread while opinions persist, and do not start each mixture afresh."),
    "gap": Parameter("whole", "N", "Sweeps between two steps of a live population.", "sweeps between steps", "gap"),
    "groups": _flag("Also give the time course in a population of groups."),
    "until": Parameter("number", "T", "The end of the time course in groups.", "time in groups", "t"),
    "group_selection": Parameter(
        "number", "σ", "The strength of selection between groups.", "selection between groups", "σ"
    ),
    "group_mutation": Parameter(
        "number", "r", "The chance to try a random norm, and not a group's.", "mutation between groups", "r"
    ),
    "against": Parameter("text", "FIELD", "The norms to hold: a file of norms, a stored tournament, or all."),
    "about": Parameter("text", "NORM", "Say who invades this norm, and whom it invades."),
    # Verdicts
    "min_cooperation": Parameter(
        "number", "X", "The cooperation that a norm must reach.", "cooperation to reach", "threshold"
    ),
    "tolerance": Parameter("number", "X", "What a rival of a robust norm may gain.", "tolerance", "tolerance"),
    "method": _word("method", "exact|published", "Exact, or the paper's own arithmetic."),
    "rivals": _flag("Try each lone rival, and say if the norm is robust."),
    "criterion": _word("criterion", "robust|wins", "Against lone rivals, or in evolution with ALLC and ALLD."),
    "by": _word("measure", "cooperation|gain|evolution|stability|abundance", "The measure by which to rank."),
    "steps": Parameter("whole", "N", "How many steps to take.", "steps", "steps"),
    "conjecture": _flag("Also tally the paper's four conjectured rules."),
    "certify": _flag("Settle it against every mutant with 50 digits."),
    "mutants": Parameter("text", "N|all", "How many mutants to list, best first."),
    "discount": Parameter("number", "W", "The discount in the continuation payoffs."),
    "limit": Parameter("whole", "N", "How many rows to print."),
    # Sampling
    "sweeps": Parameter("whole", "N", "Measured sweeps of N rounds, in all replicates together.", "sweeps", "sweeps"),
    "warm_up": Parameter("whole", "N", "Sweeps before each replicate is measured.", "warm-up", "warm-up"),
    "leader_sweeps": Parameter(
        "whole", "N", "In a tournament, the sweeps for two leaders.", "leaders' sweeps", "leaders' sweeps"
    ),
    "sample": Parameter("whole", "N", "Draw only N, and estimate the whole.", "sample", "sample"),
    "seed": Parameter("whole", "N", "The same seed gives the same result.", "seed", "seed"),
    # Which norms
    "second_order": _flag("Only norms that ignore the donor's reputation."),
    "where": Parameter("text", "PATTERN", "Only norms that match, as in 'GB:DN:* BG:[CD]N'.", "pattern", "pattern"),
    "rules": _file("Only these assignment rules (an RD_list)."),
    "max_bc": Parameter("number", "X", "The highest b/c that the run answers.", "highest b/c", "highest b/c"),
    "core_only": _flag("Keep only the core set, which saves room and time."),
    "keep_all": _flag("Store the norms that fail too, and why."),
    "from_run": Parameter("text", "RUN", "Test the core set of the run with this number or name."),
    "from_db": _file("Where that run is."),
    "core": _flag("The norms that are a CESS for all b/c from 1.1 to 10. This is the default."),
    "any_bc": _flag("All norms of the run, each a CESS at some b/c."),
    "class_": Parameter("text", "CLASS", "Only these classes, such as C2P1R1 or C2,C3.", "class", "class"),
    **EXECUTION,
    "run": Parameter("text", "RUN", "Which run: its number or its name."),
    "vary": Parameter("axes", "NAME=VALUES", "Make a grid, with a result for each combination of these values."),
    **OUTPUTS,
}


def flag_of(name: str) -> str:
    """The flag of a parameter: --mu-e for mu_e, and --class for class_."""
    return "--" + name.rstrip("_").replace("_", "-")


def name_for(typed: str) -> str:
    """The name of the parameter that a flag or a key stands for, whether there is such a parameter or not."""
    name = typed.strip().lstrip("-").replace("-", "_")
    return "class_" if name == "class" else name


def symbol_of(name: str) -> str:
    """The field of a user's own model may not be in the table, and is then its own symbol."""
    return (PARAMETERS[name].symbol if name in PARAMETERS else "") or name


def value_in_words(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def axis_in_words(name: str, values: tuple[Any, ...], most: int) -> str:
    """A varied parameter with its values, which are listed if there are at `most` so many."""
    *others, last = map(value_in_words, values)
    if len(values) > most:
        return f"{len(values):,} values of {symbol_of(name)} from {others[0]} to {last}"
    return f"{symbol_of(name)} = {', '.join(others)} and {last}" if others else f"{symbol_of(name)} = {last}"
