"""All that differs between Linux, macOS and Windows. No other module asks which of them it runs on."""

import errno
import os
import re
import shlex
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:  # every command imports this module, so what only some need is imported late
    from subprocess import Popen

with suppress(ImportError):
    import fcntl

IS_WINDOWS = sys.platform == "win32"


def _signals(*names: str) -> tuple[signal.Signals, ...]:
    return tuple(getattr(signal, name) for name in names if hasattr(signal, name))


STOP_SIGNALS = _signals("SIGINT", "SIGTERM", "SIGUSR1", "SIGHUP", "SIGBREAK")
HANG_UP = getattr(signal, "SIGHUP", 1)


# Locks. The system drops them when their process ends, however it does.

_LOCKED_BYTES = 2**30


def try_lock(descriptor: int, shared: bool = False) -> bool:
    """Locks an open file, unless another has. Shared locks keep out only those that are not shared."""
    if sys.platform == "win32":
        import msvcrt

        # Windows' C library has no shared locks. So one takes a single byte at random, and the other kind takes all.
        os.lseek(descriptor, int.from_bytes(os.urandom(4)) % _LOCKED_BYTES if shared else 0, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1 if shared else _LOCKED_BYTES)
        except PermissionError:
            return False
        return True
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def remove_and_close(path: Path, descriptor: int) -> None:
    """Lets go of a lock file. It is removed while still locked, except that Windows removes no file that is open."""
    if IS_WINDOWS:
        os.close(descriptor)
    with suppress(OSError):
        path.unlink()
    if not IS_WINDOWS:
        os.close(descriptor)


def try_sqlites_lock(descriptor: int) -> None:
    """Raises OSError where a file system has none. All of Windows' have."""
    if sys.platform != "win32":
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


# Files.


def sqlite_address(path: Path) -> str:
    """SQLite takes the server of a network share only as a part of the path."""
    address = path.absolute().as_uri()
    return address if address.startswith("file:///") else address.replace("file://", "file:////", 1)


def is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, which is written to and not replaced."""
    return path.as_posix().startswith(("/dev/std", "/dev/fd/")) or (path.exists() and not path.is_file())


def opened_stream(path: Path) -> BinaryIO:
    """Windows has no /dev/stdout, but the examples that use it work there too."""
    descriptor = {"/dev/stdout": 1, "/dev/stderr": 2}.get(path.as_posix())
    return os.fdopen(os.dup(descriptor), "wb") if IS_WINDOWS and descriptor else path.open("ab")


def is_closed_pipe(error: BaseException | None) -> bool:
    """Whether the reader of our output has left, as `head` does. Windows calls that an invalid argument."""
    if IS_WINDOWS and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def encoding_for(stream: Any) -> str:
    """Windows would write to a file in a legacy code page, which lacks μ and most of the names that users give."""
    return "utf-8" if IS_WINDOWS and not os.environ.get("PYTHONIOENCODING") else str(stream.encoding)


def is_console(stream: Any) -> bool:
    """Whether it is a terminal of Windows, which takes text and not bytes."""
    return IS_WINDOWS and stream.isatty()


def is_false_warning(message: Warning | str) -> bool:
    """On some Apple processors, some versions of numpy warn of sound products (its issues 28687 and 29820)."""
    is_of_products = isinstance(message, RuntimeWarning) and str(message).endswith("encountered in matmul")
    return is_of_products and sys.platform == "darwin"


# Advice that can be pasted into a shell.

LONGEST_COMMAND = 30_000 if IS_WINDOWS else 100_000  # characters


def shell_line(words: Iterable[str]) -> str:
    has_posix_shell = not IS_WINDOWS or "MSYSTEM" in os.environ  # as Git's bash sets
    return shlex.join(words) if has_posix_shell else " ".join(map(_for_windows, words))


def _for_windows(word: str) -> str:
    """PowerShell and cmd agree on double quotes, as long as those hold nothing that either would replace."""
    if re.fullmatch(r"--[\w-]+|[\w\\/.:=+][\w\\/.:=+-]*", word):
        return word
    if re.search(r'["$`%]', word) and "PROMPT" not in os.environ:  # cmd sets that variable, and PowerShell does not
        return "'" + re.sub("['‘’]", r"\g<0>\g<0>", word) + "'"
    # cmd would replace %NAME%, and takes ^% for a % only outside of quotes. Before a quote, backslashes count double.
    parts = word.split("%") if re.search(r"%\w+%", word) else [word]
    return "^%".join('"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", part) + '"' for part in parts)


def in_folder(folder: Path, line: str) -> str:
    """Goes to a folder before a command. PowerShell and cmd have no way in common to put two on one line."""
    if IS_WINDOWS:
        return f"{shell_line(['pushd', str(folder)])}\n{line}"
    return f"{shell_line(['cd', str(folder)])} && {line}"


def how_to_end(process: int | str) -> str:
    return f"taskkill /F /PID {process}" if IS_WINDOWS else f"kill {process}"


# Processes.


def _python() -> tuple[str, dict[str, str]]:
    """The program that runs Python, and what its environment needs.

    In a virtual environment on Windows, sys.executable only starts the real one, whose process we have to know.
    """
    from multiprocessing.spawn import get_executable  # a program that embeds Python can set it

    real = getattr(sys, "_base_executable", sys.executable)
    if IS_WINDOWS and get_executable() == sys.executable != real:
        return real, {"__PYVENV_LAUNCHER__": sys.executable}
    return os.fsdecode(get_executable()), {}


def detached_python(arguments: list[str], **streams: Any) -> "Popen[bytes]":
    """Starts a Python that goes on when this process and its terminal are gone."""
    import subprocess

    program, needed = _python()
    command, environment = [program, *arguments], os.environ | needed
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        with suppress(PermissionError):  # a terminal may end all that it has started, and may forbid leaving it
            leaving = flags | subprocess.CREATE_BREAKAWAY_FROM_JOB
            return subprocess.Popen(command, env=environment, creationflags=leaving, **streams)
        return subprocess.Popen(command, env=environment, creationflags=flags, **streams)
    return subprocess.Popen(command, env=environment, start_new_session=True, **streams)


def worker_python(arguments: list[str], pipe: int, environment: dict[str, str]) -> "Popen[bytes]":
    """Starts a Python that inherits one end of a `connection`, and leaves Ctrl+C and the like to this process."""
    import subprocess

    program, needed = _python()
    command, options = [program, *arguments], dict[str, Any](stdin=subprocess.PIPE, env=environment | needed)
    if sys.platform == "win32":
        os.set_handle_inheritable(pipe, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [pipe]})
        group = subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(command, startupinfo=inherited, creationflags=group, **options)
    with _deaf_to(_signals("SIGINT", "SIGUSR1", "SIGHUP")):
        return subprocess.Popen(command, pass_fds=[pipe], **options)


@contextmanager
def _deaf_to(signals: Iterable[int]) -> Iterator[None]:
    """It holds for this thread, and for good in the processes that it starts meanwhile."""
    if sys.platform == "win32":
        raise NotImplementedError("Windows cannot mask signals.")
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def connection(patience: int) -> tuple[Any, Any]:
    """Our end and a worker's. Outside of Windows, half a message blocks ours only for `patience` seconds."""
    import socket
    import struct
    from multiprocessing.connection import Connection, Pipe

    if IS_WINDOWS:
        return Pipe()
    ours, theirs = socket.socketpair()
    for end in (ours, theirs):
        end.setblocking(True)  # whatever the program has made the default
    ours.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", patience, 0))
    return Connection(ours.detach()), Connection(theirs.detach())


def inherited_connection(pipe: int) -> Any:
    """A worker's end. The programs that it starts do not get it, or they would hide its death."""
    from multiprocessing import connection

    if sys.platform == "win32":
        os.set_handle_inheritable(pipe, False)
        return connection.PipeConnection(pipe)
    os.set_inheritable(pipe, False)
    return connection.Connection(pipe)


def is_suspended(process: int) -> bool:
    import psutil

    with suppress(psutil.Error, OSError):
        return bool(psutil.Process(process).status() == psutil.STATUS_STOPPED)
    return False


def memory_limits() -> list[int]:
    """The bytes that the machine has, and any fewer that `ulimit` allows."""
    import psutil

    limits = [int(psutil.virtual_memory().total)]
    with suppress(ImportError):
        import resource

        if sys.platform != "win32":
            limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return limits


def user_id() -> int:
    """Windows has no such number, and calls the owner of every file 0."""
    if sys.platform == "win32":
        return 0
    return os.getuid()


def in_home(path: str | os.PathLike[str]) -> Path:
    """The path with its ~ replaced. No shell does that in --db=~/x.db, and those of Windows never do."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
