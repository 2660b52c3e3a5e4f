"""Stands in for lit where none is installed. It holds the settings of plain configs, and runs nothing."""

from typing import Dict

# The release whose rules Checklight follows.
__versioninfo__ = (22, 1, 0)
__version__ = "22.1.0"

# Filled in by the bridge.
default_environment: Dict[str, str] = {}

from . import formats, util  # noqa: E402,F401  Configs use these after a bare `import lit`.
