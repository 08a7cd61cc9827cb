"""Results as lines on the terminal, as pages and as charts."""
