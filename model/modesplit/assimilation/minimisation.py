"""L-BFGS on the cost function."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from modesplit.assimilation.cost import CostFunction, Evaluation
from modesplit.assimilation.resource_needs import CORRECTIONS_KEPT
from modesplit.settings.assimilation import Assimilation


def minimise(
    function: CostFunction,
    first: Evaluation,
    section: Assimilation,
    accept: Callable[[Evaluation], None],
) -> tuple[Evaluation, str]:
    """The best start, and why the search ended. `accept` hears of each iterate after the first."""
    best = last = first
    wanted, count = section.tolerance * np.linalg.norm(first.gradient), 0

    def evaluate(control: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal last
        if not np.array_equal(control, last.control):
            last = function(control)
        if last.is_finite:
            return last.cost, last.gradient
        # The run blew up. A finite cost lets the line search step back.
        return 2 * best.cost, np.zeros_like(control)

    def is_converged() -> bool:
        return bool(np.linalg.norm(best.gradient) <= wanted)

    def iterate(control: np.ndarray) -> None:
        nonlocal best, count
        evaluate(control)
        if not last.cost <= best.cost:
            raise StopIteration
        best, count = last, count + 1
        accept(best)
        if is_converged():
            raise StopIteration

    if section.iterations and not is_converged():
        options = {"maxiter": section.iterations, "maxcor": CORRECTIONS_KEPT, "ftol": 0, "gtol": 0}
        options["maxfun"] = 2**31 - 1
        minimize(
            evaluate, first.control, jac=True, method="L-BFGS-B", callback=iterate, options=options
        )
    if is_converged():
        return best, "the gradient is within assimilation.tolerance"
    if count == section.iterations:
        return best, "assimilation.iterations are used up"
    return best, "the line search finds no lower cost"
