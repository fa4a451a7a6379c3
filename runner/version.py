"""The installed version of normscope."""

import functools


@functools.cache
def version() -> str:
    from importlib import metadata

    return metadata.version("normscope")
