"""The compiled kernel. Nothing here is public; docs/architecture.md is the map.
The searches reach an engine only through `access`.

Each module is typed Python whose C types stand in the `.pxd` of the same name. Imports under
`if not cython.compiled` are for the type checker: the compiler gets those names from the `.pxd`.
"""

from tms.compiled import load_compiled

load_compiled(__name__)
