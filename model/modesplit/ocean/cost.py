def work_weights(settings, tracers):
    return dict.fromkeys(
        ["move", "term", "level", "stiff", "substep", "solve", "iteration", "transform"], 1
    )
