"""cddlib's rational simplex and vertex enumeration."""

from .guard import generators, hull, maximize

__all__ = ["generators", "hull", "maximize"]
