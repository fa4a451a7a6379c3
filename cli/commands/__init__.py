"""The commands that are no questions. Each is a function that `cli/main.py` names, and its docstring is its help.

A further file that the command of one question writes is a subclass of `Outputs` instead, in `cli/outputs.py`.
"""
