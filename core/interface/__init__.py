"""How the package meets its callers: the checks of arguments, errors and their wording, and display."""
