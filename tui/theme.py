"""A dark and a light theme. Reputations take their colours from whichever theme is chosen (see `text`)."""

from textual.theme import Theme

DARK = Theme(
    name="normscope-dark",
    primary="#5b9df0",
    secondary="#35b8c4",
    accent="#b583f0",
    warning="#e6ae3c",
    error="#f0595f",
    success="#3fbf77",
    foreground="#dde2ea",
    background="#14171d",
    surface="#14171d",
    panel="#29303c",
    variables={"footer-key-foreground": "#8fbcf5"},
)
LIGHT = Theme(
    name="normscope-light",
    primary="#2a6fd0",
    secondary="#0e96a5",
    accent="#8f4fdc",
    warning="#d98c00",
    error="#e8323c",
    success="#17a357",
    foreground="#1f2530",
    background="#fbfbfc",
    surface="#fbfbfc",
    panel="#dfe4ec",
    dark=False,
    variables={"footer-key-foreground": "#1d56a6"},
)
