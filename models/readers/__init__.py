"""One module per file format. Each reports a fault as file, line and cause."""
