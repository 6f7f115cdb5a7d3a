"""A real Slurm in a temporary folder: one node on loopback, or two in network namespaces."""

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
from tests.cluster import hosts
from tests.ensemble.conftest import wait_until

PROGRAMS = ("slurmctld", "slurmd", "munged", "sbatch", "srun", "scontrol")
CORES = 2
CONFIGURATION = """\
ClusterName=modesplit
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters={listening}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
{nodes}
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=closed Nodes=ALL State=DOWN
"""
NODE = "NodeName={name} NodeAddr={address} CPUs={cores} RealMemory=8192"


class Slurm:
    def __init__(self, configuration, network=None):
        self.environment = {"SLURM_CONF": str(configuration)}
        self.network = network

    def on_login_node(self, *command):
        """The words that run a command where Slurm's commands work."""
        return [*(self.network.on(hosts.LOGIN) if self.network else []), *map(str, command)]

    def ask(self, *command, **options):
        """A Slurm command's output."""
        options = {"env": os.environ | self.environment, "text": True, "timeout": 60, **options}
        return subprocess.check_output(self.on_login_node(*command), **options).removesuffix("\n")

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
    """One node, on this machine's loopback interface."""
    programs = _find_programs()
    host, address, prefix = _loopback_identity()
    with _short_folder() as folder:
        values = {"host": host, "address": address, "ports": _free_ports(address)}
        values |= {"user": getpass.getuser(), "listening": "NoCtldInAddrAny,NoInAddrAny"}
        slurm = Slurm(_configure(folder, {host: address}, CORES, values))
        with _daemons(slurm, programs, folder, prefix, {host: prefix}):
            yield slurm


@contextmanager
def running_two_node_slurm():
    """Two nodes of one core each, on the hosts of `hosts.py`. Commands run on the login node."""
    programs = _find_programs()
    with _short_folder() as folder, ExitStack() as stack:
        try:
            network = stack.enter_context(hosts.private_hosts(folder))
        except hosts.NoNamespacesError as error:
            pytest.skip(f"two Slurm nodes need network namespaces, which cannot be made: {error}")
        values = {"host": hosts.LOGIN, "address": hosts.ADDRESSES[hosts.LOGIN]}
        values |= {"ports": (6817, 6818), "user": "root", "listening": "NoCtldInAddrAny"}
        nodes = {node: hosts.ADDRESSES[node] for node in hosts.NODES}
        slurm = Slurm(_configure(folder, nodes, 1, values), network)
        # The hosts cannot see the machine's cgroups, and slurmd fails if it has to look for them.
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        entries = {node: network.on(node) for node in nodes}
        with _daemons(slurm, programs, folder, network.on(hosts.LOGIN), entries):
            yield slurm


def _find_programs():
    search = os.pathsep.join([*os.get_exec_path(), "/usr/sbin"])
    found = {name: shutil.which(name, path=search) for name in PROGRAMS}
    if missing := [name for name, path in found.items() if not path]:
        _unavailable(f"Slurm is not installed (no {', '.join(missing)}); .ci/run installs it")
    return found


@contextmanager
def _short_folder():
    """Not pytest's folder, whose name is too long for a socket."""
    with tempfile.TemporaryDirectory(prefix="slurm-") as name:
        yield Path(name)


def _configure(folder, nodes, cores, values):
    """The MUNGE key and socket are private, so that no other user can submit to this Slurm."""
    for part in ("state", *(f"spool-{node}" for node in nodes)):
        (folder / part).mkdir()
    (folder / "munge.key").touch(mode=0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    lines = [NODE.format(name=name, address=each, cores=cores) for name, each in nodes.items()]
    text = CONFIGURATION.format(folder=folder, nodes="\n".join(lines), **values)
    (folder / "slurm.conf").write_text(text)
    (folder / "plugstack.conf").touch()
    return folder / "slurm.conf"


@contextmanager
def _daemons(slurm, programs, folder, controller, nodes):
    """`controller` and the values of `nodes` are the words that run a command on those hosts."""
    with ExitStack() as daemons:

        def start(prefix, program, *arguments, log=None):
            command = [*prefix, programs[program], *arguments]
            log = folder / f"{log or program}.log"
            daemons.enter_context(_daemon(command, slurm.environment, log))

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        socket_file = folder / "munge.socket"
        start(controller, "munged", "--foreground", "--force", f"--socket={socket_file}", *files)
        wait_until(socket_file.exists, 60)
        start(controller, "slurmctld", "-D")
        for node, prefix in nodes.items():
            start(prefix, "slurmd", "-D", "-N", node, log=node)
        slurm.wait_for_node()
        try:
            yield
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
