# The package loads these names lazily, which a type checker cannot follow.
from dryout.api import *  # noqa: F403

__version__: str
