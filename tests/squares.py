"""A toy kind of run. It stores the squares of the numbers below a bound, and has nothing to do with norms."""

from normscope.runner.engine.kind import Kind
from normscope.runner.store.block import ResultsTable


def squares_of_a_block(kind, block):
    rows = [(n, n * n) for n in range(block, kind.below, kind.blocks)]
    return rows, {"sum": sum(square for _, square in rows)}


class Squares(Kind):
    compute = "squares:squares_of_a_block"

    below: int

    @property
    def blocks(self):
        return 6

    @property
    def table(self):
        schema = "CREATE TABLE IF NOT EXISTS squares (run, block, n, square)"
        return ResultsTable("squares", ["n", "square"], lambda rows: [x for row in rows for x in row], list, schema)

    def finish(self, db, run, tally):
        tally["largest"] = db.execute("SELECT max(square) FROM squares WHERE run = ?", [run]).fetchone()[0]

    def caveats(self, run, tally, is_partial):
        return [f"Run {run} is a toy."]
