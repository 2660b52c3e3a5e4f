"""Makes the project's own `lit` package importable."""

import importlib.machinery
import importlib.util
import os
import sys
from typing import Any, Optional

from .channel import Json

_HOME = os.path.dirname(os.path.dirname(__file__))
STAND_IN = os.path.join(_HOME, "stand_in")


class _LauncherReachedMain(BaseException):
    def __init__(self, parameters: Json) -> None:
        self.parameters = parameters


class _MainInterceptor:
    """An import hook that gives a launcher a `lit.main` which reports its arguments and runs nothing."""

    def find_spec(self, name: str, *_: Any) -> Any:
        loader: Any = self
        return importlib.machinery.ModuleSpec(name, loader) if name == "lit.main" else None

    def create_module(self, _spec: Any) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        def main(builtin_params: Optional[Json] = None) -> None:
            raise _LauncherReachedMain(builtin_params or {})

        module.main = main


def _source_of(script: str) -> bytes:
    with open(script, "rb") as file:
        content = file.read()
    if not content.startswith(b"MZ"):
        return content
    # pip's lit.exe ends in a zip archive that holds the script.
    import zipfile

    with zipfile.ZipFile(script) as archive:
        return archive.read("__main__.py")


def run_launcher(script: str) -> Json:
    """Runs a script such as llvm-lit up to its call of lit, and returns the parameters that it passes."""
    sys.path.insert(0, os.path.dirname(os.path.realpath(script)))
    sys.argv = [script]
    code = compile(_source_of(script), script, "exec")
    interceptor = _MainInterceptor()
    sys.meta_path.insert(0, interceptor)
    try:
        exec(code, {"__name__": "__main__", "__file__": script})
    except _LauncherReachedMain as call:
        return dict(call.parameters)
    finally:
        sys.meta_path.remove(interceptor)
        sys.modules.pop("lit.main", None)
    raise ImportError(f"{script} never calls lit")


def import_submodules_on_use(package: Any) -> None:
    """Under real lit, a config can use any of its modules without importing it. Importing them all is slow."""

    def load(name: str) -> Any:
        if name.startswith("_") or not importlib.util.find_spec(f"lit.{name}"):
            raise AttributeError(f"module 'lit' has no attribute {name!r}")
        return importlib.import_module(f"lit.{name}")

    package.__getattr__ = load


def _is_importable() -> bool:
    spec = importlib.util.find_spec("lit")
    folders = (spec and spec.submodule_search_locations) or []
    return any(os.path.exists(os.path.join(folder, "TestingConfig.py")) for folder in folders)


def activate(chosen: Optional[str], fallback: Optional[str]) -> Json:
    """Takes the first of: the chosen launcher or folder, an importable lit, the fallback launcher, our stand-in."""
    # Last, so that it hides nothing from a config. Where there is no fork, a test's process imports us from there.
    sys.path.append(sys.path.pop(0) if sys.path[0] == _HOME else _HOME)
    if chosen and os.path.isdir(chosen):
        sys.path.insert(0, chosen)
    elif chosen:
        return run_launcher(chosen)
    elif not _is_importable():
        if fallback:
            return run_launcher(fallback)
        sys.path.insert(0, STAND_IN)
    return {}
