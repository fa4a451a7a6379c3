"""The model: norms, their dynamics and their stability. The names below are public; the modules are not."""

from normscope.core.analysis import Analysis, analyse
from normscope.core.errors import InputError, NormscopeError
from normscope.core.norm import Norm
from normscope.core.notation import parse_norm

__all__ = ["Analysis", "InputError", "Norm", "NormscopeError", "analyse", "parse_norm"]
