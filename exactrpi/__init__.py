"""Exact, certified maximal robust positively invariant sets of uncertain linear systems.

`__init__.pyi` lists the public names. Each is imported on first use, so that a command loads only
what it needs.
"""

import re
from importlib import import_module
from typing import Any

from .version import __version__ as __version__

_STUB = __loader__.get_data(__file__.rpartition(".")[0] + ".pyi").decode()
_MODULE_OF = {name: module for module, name in re.findall(r"from (\S+) import \(?\s*(\w+)", _STUB)}
__all__ = sorted(_MODULE_OF.keys() - {"__version__"})


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'exactrpi' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
