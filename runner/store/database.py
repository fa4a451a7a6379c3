"""The `Database` of sqlite-utils, imported without pandas.

sqlite-utils imports pandas only to learn its type for dates, which takes as long as the rest of a quick command.
"""

import sys

if "pandas" in sys.modules:
    from sqlite_utils import Database
else:
    sys.modules["pandas"] = None  # type: ignore[assignment]  # makes its import fail
    try:
        from sqlite_utils import Database
    finally:
        del sys.modules["pandas"]

__all__ = ["Database"]
