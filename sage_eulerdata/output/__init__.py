"""Tables, plots and the command line."""
