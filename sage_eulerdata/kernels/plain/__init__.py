"""The twin of the compiled kernel in plain Python. It serves where there is no compiler."""

from .dense import dense_products
from .listing import next_layer, tolerated_rows
from .ring import Ring
from .splittings import add_split_products, splittings
from .tables import table_products
from .tuples import pairs_of, rows_of, tuples_of

__all__ = [
    "Ring",
    "add_split_products",
    "dense_products",
    "next_layer",
    "pairs_of",
    "rows_of",
    "splittings",
    "table_products",
    "tolerated_rows",
    "tuples_of",
]
