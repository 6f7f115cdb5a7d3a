"""What an assimilation adds to a member file."""

from modesplit.io.variables import Variable

ITERATION_AXIS, ADJOINT_AXIS, OBSERVATION_AXIS = "iteration", "time_adjoint", "observation"
SENSITIVITY_SUFFIX, INCREMENT_SUFFIX = "_sensitivity", "_increment"

MEASURES = {
    "background_error": Variable("1", "error of the first guess, in standard deviations"),
    "analysis_error": Variable("1", "error of the fitted start, in standard deviations"),
    "analysis_misfit": Variable("1", "rms departure of the observations, in their errors"),
    "sensitivity_noise": Variable("1", "share of the sensitivity that flips sign each step"),
    "iterations_taken": Variable("1", "iterations of the minimisation"),
    "observations_used": Variable("1", "observations in the cost function"),
    "observations_left_out": Variable("1", "observations that the run cannot use"),
}
SERIES = {
    ITERATION_AXIS: {
        ITERATION_AXIS: Variable("1", "iteration of the minimisation"),
        "cost_function": Variable("1", "background term plus observations' term"),
        "background_term": Variable("1", "background term of the cost function"),
        "gradient_norm": Variable("1", "size of the cost function's gradient"),
        "start_error": Variable("1", "error of the start, in standard deviations"),
    },
    ADJOINT_AXIS: {
        ADJOINT_AXIS: Variable("s", "time of the level that the cost is sensitive to"),
        "sensitivity_size": Variable("1", "size of the sensitivity, per standard deviation"),
        "sensitivity_flipping": Variable("1", "size of its part that flips sign each step"),
        "sensitivity_trace": Variable("1", "sensitivity at one point, per standard deviation"),
    },
    OBSERVATION_AXIS: {
        "background_departure": Variable("1", "observation less first guess, in its error"),
        "analysis_departure": Variable("1", "observation less fitted run, in its error"),
    },
}


def sensitivity_of(name: str) -> Variable:
    """Per standard deviation, so that it has no unit."""
    return Variable("1", f"change of the first guess's cost per standard deviation of {name}")


def increment_of(name: str, field: Variable) -> Variable:
    """A difference of temperatures is in kelvin."""
    return Variable(field.units.replace("degC", "K"), f"fitted start less first guess of {name}")
