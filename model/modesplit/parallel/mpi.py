"""The team of an `mpiexec` or `srun`, and how it ends when something goes wrong."""

import time
from collections.abc import Sequence

from mpi4py import MPI

from modesplit.parallel.team import Team, Trade, Value

_PATIENCE_SECONDS = 3.0


class MpiTeam(Team):
    """The ranks of a communicator."""

    def __init__(self, communicator: MPI.Intracomm = MPI.COMM_WORLD) -> None:
        self._communicator = communicator
        self.rank, self.size = communicator.rank, communicator.size
        # Apart from the run's own messages, which a failure leaves unfinished.
        self._emergency = communicator.Dup()

    def everyone(self, value: Value) -> list[Value]:
        return self._communicator.allgather(value)

    def collect(self, value: Value) -> list[Value]:
        return self._communicator.gather(value) or []

    def hand_out(self, values: Sequence[Value]) -> Value:
        return self._communicator.scatter(values if self.leads else None)

    def deal(self, values: Sequence[Value]) -> list[Value]:
        return self._communicator.alltoall(values)

    def trade(self, trades: Sequence[Trade]) -> None:
        requests = [self._communicator.Irecv(coming, rank) for rank, _, coming in trades]
        requests += [self._communicator.Isend(going, rank) for rank, going, _ in trades]
        MPI.Request.Waitall(requests)

    def arranged(self, shape: tuple[int, int], periodic: tuple[bool, bool]) -> Team:
        return MpiTeam(self._communicator.Create_cart(shape, periodic, reorder=False))

    def failed_together(self) -> bool:
        """Called after an error. If the others do not call it soon, they are waiting for us."""
        request, deadline = self._emergency.Ibarrier(), time.monotonic() + _PATIENCE_SECONDS
        while not request.Test():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)
        return True

    def abort(self, status: int) -> None:
        """End every rank."""
        self._communicator.Abort(status)
