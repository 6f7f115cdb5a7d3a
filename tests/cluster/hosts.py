"""A login node and two compute nodes, in namespaces of their own on this machine.

All three share `eth0`. Only the compute nodes have the fast network, `ib0`. The namespaces have no
names and no link to the machine's network, and their processes all end with the first one.
"""

import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

LOGIN = "login"
NODES = ("node1", "node2")
ADDRESSES = {LOGIN: "10.0.0.100", "node1": "10.0.0.1", "node2": "10.0.0.2"}
FAST_ADDRESSES = {"node1": "10.1.0.1", "node2": "10.1.0.2"}
_OWN = ("--net", "--uts", "--mount")
# It lives until its input ends, even if the tests are killed, and meanwhile reaps orphans.
_HOLDER = ("sh", "-c", "echo $$; cat; exit")


class NoNamespacesError(Exception):
    """The machine does not let us make the hosts."""


class Hosts:
    def __init__(self, entries):
        self._entries = entries

    def on(self, host):
        """The words that, put before a command, run it on that host in the current folder."""
        return [*self._entries[host], "env", f"--chdir={Path.cwd()}"]

    def run(self, host, script):
        done = subprocess.run(
            [*self.on(host), "sh", "-ec", script], capture_output=True, text=True, check=False
        )
        if done.returncode:
            raise NoNamespacesError(f"{host} could not be set up: {done.stderr.strip()}")


@contextmanager
def private_hosts(folder):
    if missing := [name for name in ("unshare", "nsenter", "ip") if not shutil.which(name)]:
        raise NoNamespacesError(f"there is no {' or '.join(missing)}; install util-linux, iproute2")
    with ExitStack() as stack:
        entries, pids = {LOGIN: _login_node(stack)}, {}
        for node in NODES:
            _, pids[node] = _hold(stack, [*entries[LOGIN], "unshare", *_OWN])
            entries[node] = [*entries[LOGIN], "nsenter", f"--target={pids[node]}", *_OWN]
        hosts = Hosts(entries)
        _connect(hosts, pids, folder)
        yield hosts


def _login_node(stack):
    """The words that enter it. Without the right to make namespaces, a user namespace gives it."""
    own = [*_OWN, "--pid", "--fork", "--kill-child", "--mount-proc"]
    try:
        (holder, _), user = _hold(stack, ["unshare", *own]), []
    except NoNamespacesError:
        user = ["--user", "--preserve-credentials"]
        owner = ["nsenter", f"--target={_user_namespace(stack)}", *user]
        holder, _ = _hold(stack, [*owner, "unshare", *own])
    (first,) = psutil.Process(holder.pid).children()
    return ["nsenter", f"--target={first.pid}", *user, *_OWN, "--pid"]


def _user_namespace(stack):
    """Not --map-root-user, which forbids setgroups: Slurm's daemons cannot start without it."""
    _, pid = _hold(stack, ["unshare", "--user"])
    try:
        Path(f"/proc/{pid}/uid_map").write_text(f"0 {os.geteuid()} 1")
        Path(f"/proc/{pid}/gid_map").write_text(f"0 {os.getegid()} 1")
    except OSError as error:
        raise NoNamespacesError(
            f"Slurm must set its groups, which only root can allow in a user namespace ({error})"
        ) from error
    return pid


def _hold(stack, command):
    """A process that keeps new namespaces alive, and its id as seen from within."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    holder = stack.enter_context(subprocess.Popen([*command, *_HOLDER], text=True, **pipes))
    if not (pid := holder.stdout.readline().strip()):
        raise NoNamespacesError(holder.stderr.read().strip())
    return holder, pid


def _connect(hosts, pids, folder):
    names = {"localhost": "127.0.0.1", **ADDRESSES}
    (folder / "hosts").write_text("".join(f"{address} {name}\n" for name, address in names.items()))
    hosts.run(LOGIN, "ip link add name eth0 type bridge")
    for node, pid in pids.items():
        cable = f"ip link add name {node} type veth peer name eth0 netns {pid}"
        hosts.run(LOGIN, f"{cable}; ip link set dev {node} master eth0 up")
    first, second = pids.values()
    hosts.run(LOGIN, f"ip link add name ib0 netns {first} type veth peer name ib0 netns {second}")
    for host, address in ADDRESSES.items():
        lines = [
            f"hostname {host}",
            f"mount --bind {folder}/hosts /etc/hosts",
            # MPI libraries look for interfaces in /sys, and meet on one node in /dev/shm.
            "mount -t sysfs sysfs /sys",
            "mount -t tmpfs tmpfs /dev/shm",
            "ip link set dev lo up",
        ]
        for name, own in {"eth0": address, "ib0": FAST_ADDRESSES.get(host)}.items():
            if own:
                lines += [f"ip address add {own}/24 dev {name}", f"ip link set dev {name} up"]
        hosts.run(host, "; ".join(lines))
