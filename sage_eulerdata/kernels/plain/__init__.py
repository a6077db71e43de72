"""The twin of the compiled kernel in plain Python. It serves where there is no compiler."""

from .listing import next_layer, tolerated_rows
from .ring import Ring
from .tables import table_products

__all__ = ["Ring", "next_layer", "table_products", "tolerated_rows"]
