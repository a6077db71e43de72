"""Arguments, limits, progress, interrupts and executors. They know no mathematics."""
