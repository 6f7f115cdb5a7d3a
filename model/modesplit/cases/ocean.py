"""The blank case."""

from modesplit.cases.base import OceanCase


class Ocean(OceanCase):
    """An ocean at rest, for a start from a file."""

    name = "ocean"
    summary = "The blank case: at rest, with every process off until it is set."
    needs_plane = False
