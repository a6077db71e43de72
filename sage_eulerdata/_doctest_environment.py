"""The global names for doctests, also on a passagemath that has no ``sage.all``."""

try:
    from sage.all import *  # noqa: F403
except ImportError:
    from sage.all__sagemath_polyhedra import *  # noqa: F403
    from sage.all__sagemath_repl import *  # noqa: F403
    from sage.all__sagemath_singular import *  # noqa: F403
