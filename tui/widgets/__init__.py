"""The parts of the screens. A widget draws what it is given, and computes nothing slow.

A new panel of the inspector is a widget in `Panels.compose`, with its name in `PANES` and its place in `inspect`
(`tui/layouts.py`). `Panels.show` fills it from the `Findings` about the norm. Slow work is a further stage of
`Findings` (`tui/state/question.py`), which runs in a thread. Renew the pictures with `pytest --snapshot-update`.
"""
