"""One module for each kind of run, and the bases that they share. A new kind is made known by importing it here."""

from normscope.runner.kinds import criteria, exact, experiment, imported, published, sample, tournament

__all__ = ["criteria", "exact", "experiment", "imported", "published", "sample", "tournament"]
