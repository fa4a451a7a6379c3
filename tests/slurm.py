"""A real Slurm of one node, which listens only on loopback and keeps all its files in one folder.

`python tests/slurm.py FOLDER` runs one until it is interrupted, for trying things by hand.
"""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

PROGRAMS = "mungekey", "munged", "slurmctld", "slurmd", "sbatch"
_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])


def is_installed():
    return all(shutil.which(program, path=_PATH) for program in PROGRAMS)


def _free_ports():
    """Two that no other process of pytest-xdist can pick, in the moment before Slurm takes them."""
    worker, ports = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")), set()
    while len(ports) < 2:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        if port % 7 == worker % 7:
            ports.add(port)
    return ports


def _configuration(folder):
    host, user = socket.gethostname().partition(".")[0], getpass.getuser()
    controller, node = _free_ports()
    settings = {
        "ClusterName": "tests",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
        "SlurmctldPort": controller,
        "SlurmdPort": node,
        "SlurmUser": user,
        "SlurmdUser": user,
        "AuthType": "auth/munge",
        "AuthInfo": f"socket={folder}/munge.sock,cred_expire=5",  # a requeued job waits until its credential is old
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "slurmctld.pid",
        "SlurmdPidFile": folder / "slurmd.pid",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MpiDefault": "none",
        "MailProg": "/bin/true",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "ReturnToService": 2,
        "SchedulerParameters": "sched_interval=1,batch_sched_delay=0,sched_min_interval=0,bf_interval=1",
        "SlurmdParameters": "config_overrides",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000 State=UNKNOWN",
        "PartitionName": f"main Nodes={host} Default=YES MaxTime=INFINITE State=UP",
    }
    return "".join(f"{name}={value}\n" for name, value in settings.items())


@contextmanager
def _daemon(folder, program, *arguments):
    with (folder / f"{program}.log").open("w") as log:
        command = [shutil.which(program, path=_PATH), *arguments]
        environment = os.environ | {"SLURM_CONF": str(folder / "slurm.conf")}
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait_until(is_ready, folder):
    deadline = time.monotonic() + 60
    while not is_ready():
        assert time.monotonic() < deadline, "\n".join(log.read_text()[-2000:] for log in folder.glob("*.log"))
        time.sleep(0.2)


@contextmanager
def cluster(folder):
    """Gives the value for SLURM_CONF. The folder's path has to be short enough for a socket."""
    configuration, key = folder / "slurm.conf", folder / "munge.key"
    configuration.write_text(_configuration(folder))

    def asked(*command):
        environment = os.environ | {"SLURM_CONF": str(configuration)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60).stdout.strip()

    subprocess.run([shutil.which("mungekey", path=_PATH), "--create", f"--keyfile={key}"], check=True)
    files = {"key-file": key, "socket": "munge.sock", "pid-file": "munged.pid", "seed-file": "munged.seed"}
    with ExitStack() as daemons:
        options = (f"--{option}={folder / name}" for option, name in files.items())
        daemons.enter_context(_daemon(folder, "munged", "--foreground", "--force", *options))
        _wait_until((folder / "munge.sock").exists, folder)
        for program, place in (("slurmctld", "state"), ("slurmd", "spool")):
            (folder / place).mkdir()
            daemons.enter_context(_daemon(folder, program, "-D"))
        _wait_until(lambda: asked("sinfo", "--noheader", "--format=%t") == "idle", folder)
        try:
            yield configuration
        finally:
            asked("scancel", "--partition=main")
            _wait_until(lambda: not asked("squeue", "--noheader"), folder)


if __name__ == "__main__":
    if sys.argv[1] == "--is-installed":
        sys.exit(not is_installed())
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    (place := Path(sys.argv[1]).absolute()).mkdir()
    with cluster(place) as path:
        print(f"export SLURM_CONF={path}", flush=True)
        signal.pause()
