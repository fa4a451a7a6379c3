"""One module for each kind of run, and the bases that they share. A new kind is made known by importing it here."""

from normscope.runner.kinds import exact, experiment, imported, private, published, sample, tournament

__all__ = ["exact", "experiment", "imported", "private", "published", "sample", "tournament"]
