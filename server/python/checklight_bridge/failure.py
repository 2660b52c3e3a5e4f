"""Describes why a request failed: BridgeFailure in bridge.ts."""

import re
import traceback
from typing import Optional

from .channel import Json

_CONFIG_NAME = re.compile(r"\.cfg(\.py)?$")


def _place_in_config(error: BaseException) -> Json:
    if isinstance(error, SyntaxError) and error.filename:
        return {"file": error.filename, "line": error.lineno or 1}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _CONFIG_NAME.search(frame.filename)]
    return {"file": frames[-1].filename, "line": frames[-1].lineno} if frames else {}


def _fatal_message(error: SystemExit) -> Optional[str]:
    """What was passed to `lit_config.fatal`, if that is what exited."""
    innermost, _ = list(traceback.walk_tb(error.__traceback__))[-1]
    return str(innermost.f_locals.get("message")) if innermost.f_code.co_name == "fatal" else None


def _describe_exception(error: BaseException) -> Json:
    reason = traceback.format_exception_only(type(error), error)[-1].strip()
    frames = error.__traceback__
    # Our own frames tell the user nothing, unless the fault is in them.
    while frames and frames.tb_next and frames.tb_frame.f_globals.get("__package__") == __package__:
        frames = frames.tb_next
    trace = "".join(traceback.format_exception(type(error), error, frames))
    return {"reason": reason, "traceback": trace, "exitStatus": 2, **_place_in_config(error)}


def _describe_encoding(error: BaseException) -> Optional[Json]:
    """For a config that could not be read as text. lit names it only in a variable, and exits as it handles this."""
    cause: Optional[BaseException] = error
    while cause and not isinstance(cause, UnicodeDecodeError):
        cause = cause.__context__
    if not cause:
        return None
    frames = [frame for frame, _ in traceback.walk_tb(cause.__traceback__) if "codecs" not in frame.f_code.co_filename]
    if not frames or frames[-1].f_code.co_name != "load_from_path":
        return None
    is_wide = cause.object[:2] in (b"\xff\xfe", b"\xfe\xff")
    found = "it is UTF-16" if is_wide else f"it has the byte 0x{cause.object[cause.start]:02X}"
    return {
        "reason": f"this config is not UTF-8 text: {found}",
        "advice": "Save it as UTF-8, which is how lit reads it, whatever a coding line in it says.",
        "file": str(frames[-1].f_locals.get("path")),
        "line": cause.object.count(b"\n", 0, cause.start) + 1,
        "exitStatus": 2,
    }


def describe_failure(error: BaseException) -> Json:
    encoding = _describe_encoding(error)
    if encoding:
        return encoding
    if not isinstance(error, SystemExit):
        return _describe_exception(error)
    fatal = _fatal_message(error)
    # lit prints a config's exception as a fatal message, and exits while it handles it.
    if fatal and "Traceback" in fatal and error.__context__:
        return {**_describe_exception(error.__context__), "printedByLit": True}
    status = error.code if isinstance(error.code, int) else int(error.code is not None)
    given = error.code if isinstance(error.code, str) else f"it exited with status {status}"
    return {"reason": fatal or given, "exitStatus": status, "printedByLit": bool(fatal), **_place_in_config(error)}
