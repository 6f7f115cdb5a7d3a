"""A real Slurm of one node, on loopback and in a temporary folder."""

import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from tests.ensemble.conftest import wait_until

PROGRAMS = ("slurmctld", "slurmd", "munged", "sbatch", "srun", "scontrol")
CORES = 2
CONFIGURATION = """\
ClusterName=modesplit
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
NodeName={host} NodeAddr={address} CPUs={cores} RealMemory=8192
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=closed Nodes=ALL State=DOWN
"""


class Slurm:
    def __init__(self, configuration):
        self.environment = {"SLURM_CONF": str(configuration)}

    def ask(self, *command, **options):
        """A Slurm command's output."""
        options = {"env": os.environ | self.environment, "text": True, "timeout": 60, **options}
        return subprocess.check_output([*map(str, command)], **options).removesuffix("\n")

    def field(self, job, name):
        """One field of a job, by its name in `squeue --Format`."""
        return self.ask("squeue", "--noheader", "--states=all", f"--job={job}", f"--Format={name}:")

    def wait(self, job, seconds=600):
        """The job's final state and exit status, once its last process is gone."""
        unfinished = ("PENDING", "CONFIGURING", "RUNNING", "COMPLETING")
        wait_until(lambda: self.field(job, "State") not in unfinished, seconds)
        return self.field(job, "State"), os.waitstatus_to_exitcode(
            int(self.field(job, "exit_code"))
        )

    def cancel_all(self):
        if jobs := self.ask("squeue", "--noheader", "--format=%i").split():
            self.ask("scancel", "--quiet", *jobs)
            wait_until(lambda: not self.ask("squeue", "--noheader"))

    def wait_for_node(self):
        wait_until(lambda: self.ask("sinfo", "--noheader", "-p", "main", "-o", "%t") == "idle", 60)


@contextmanager
def running_slurm():
    """Its MUNGE key and socket are private, so that no other user can submit to it."""
    search = os.pathsep.join([*os.get_exec_path(), "/usr/sbin"])
    found = {name: shutil.which(name, path=search) for name in PROGRAMS}
    if missing := [name for name, path in found.items() if not path]:
        _unavailable(f"Slurm is not installed (no {', '.join(missing)}); .ci/run installs it")
    host, address, prefix = _loopback_identity()
    # Not pytest's folder, whose name is too long for a socket.
    with tempfile.TemporaryDirectory(prefix="slurm-") as name, ExitStack() as daemons:
        folder = Path(name)
        for part in ("state", "spool"):
            (folder / part).mkdir()
        (folder / "munge.key").touch(mode=0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        values = {"host": host, "address": address, "user": getpass.getuser(), "cores": CORES}
        text = CONFIGURATION.format(folder=folder, ports=_free_ports(address), **values)
        (folder / "slurm.conf").write_text(text)
        (folder / "plugstack.conf").touch()
        slurm = Slurm(folder / "slurm.conf")

        def start(program, *arguments):
            command = [*prefix, found[program], *arguments]
            daemons.enter_context(_daemon(command, slurm.environment, folder / f"{program}.log"))

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, 60)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", host)
        slurm.wait_for_node()
        try:
            yield slurm
        finally:
            slurm.cancel_all()


def _unavailable(reason):
    if os.environ.get("MODESPLIT_REQUIRE_SLURM"):
        pytest.fail(reason)
    pytest.skip(reason)


def _loopback_identity():
    """Slurm binds to its host's address. If that is not loopback, it gets another host name."""
    host = socket.gethostname()
    try:
        address = socket.gethostbyname(host)
    except OSError:
        address = None
    if address and ipaddress.ip_address(address).is_loopback:
        return host.partition(".")[0], address, []
    prefix = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.call([*prefix, "true"]):
        pytest.skip(f"Slurm would listen on the network, since {host} is not a loopback name")
    return "localhost", "127.0.0.1", prefix


def _free_ports(address):
    with socket.create_server((address, 0)) as first, socket.create_server((address, 0)) as second:
        return [first.getsockname()[1], second.getsockname()[1]]


@contextmanager
def _daemon(command, environment, log):
    with log.open("w") as stream:
        process = subprocess.Popen(
            command, env=os.environ | environment, stdout=stream, stderr=subprocess.STDOUT
        )
    try:
        yield
    finally:
        process.kill()
        process.wait()
        print(log.read_text())  # Pytest shows it if a test fails.
