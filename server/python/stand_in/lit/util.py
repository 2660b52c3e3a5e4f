"""The helpers that plain configs use."""

import shutil
from typing import Any, Optional


def which(command: str, paths: Optional[str] = None) -> Optional[str]:
    return shutil.which(command, path=paths)


def pythonize_bool(value: Any) -> bool:
    word = str(value).lower()
    if word in ("1", "true", "on", "yes"):
        return True
    if word in ("", "0", "false", "off", "no", "none"):
        return False
    raise ValueError(f"{value!r} is neither true nor false")
