"""These are the folders of the package and of the config files that ship with it."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries conf/ inside the package; a checkout has it next to the package.
CHECKOUT = None if (PACKAGE / "conf").is_dir() else PACKAGE.parent
CONF = (CHECKOUT or PACKAGE) / "conf"
