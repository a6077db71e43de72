"""Services that every layer may use. They know no mathematics."""
