"""The compiled kernel. Nothing here is public; docs/architecture.md is the map.
The searches reach an engine only through `access`.

Each module is typed Python whose C types stand in the `.pxd` of the same name. Imports under
`if not cython.compiled` are for the type checker: the compiler gets those names from the `.pxd`.
"""

from importlib.util import find_spec

if (_spec := find_spec("tms.kernel.core")) is None or str(_spec.origin).endswith(".py"):
    raise ImportError(
        f"the kernel in {__path__[0]} is not compiled: run `make build` in this checkout, "
        "or start Python outside it to use an installed itms"
    )
