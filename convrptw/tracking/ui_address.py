# TEMPORARY
from convrptw.tracking.ui_server import USUAL_PORT, choose_port, link  # noqa: F401
