"""Speed and memory, always as a ratio to a peer in the same run and with the answers compared."""
