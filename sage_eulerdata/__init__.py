from ._support import startup
from ._support.saving import _restore
from .inputs.bundles import ConcavexBundle
from .inputs.classes import MultiplicativeClass
