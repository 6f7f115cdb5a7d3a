"""What this machine offers for starting MPI ranks. It is checked before any work is done."""

import importlib.util
import os
import shutil
import sysconfig

import psutil

from modesplit.errors import InputError, suggestion
from modesplit_ensemble.cluster.configuration import LOOPBACK


def find_mpiexec() -> str:
    """The mpiexec of this Python environment, whose library mpi4py prefers, or else the site's."""
    folders = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    mpiexec = shutil.which("mpiexec", path=folders)
    if not (mpiexec and importlib.util.find_spec("dask_mpi")):
        raise InputError(
            "--mpi needs mpiexec and dask-mpi. On a cluster, load its MPI and install "
            "'modesplit[mpi]'; elsewhere 'modesplit[mpich]' brings both"
        )
    return mpiexec


def find_interface(name: str | None) -> str:
    """The network interface of that name; by default the loopback one."""
    interfaces = psutil.net_if_addrs()
    if name is None:
        return next(
            candidate
            for candidate, addresses in interfaces.items()
            if any(address.address == LOOPBACK for address in addresses)
        )
    if name not in interfaces:
        raise InputError(f"--interface: {name!r} does not exist; {suggestion(name, interfaces)}")
    return name
