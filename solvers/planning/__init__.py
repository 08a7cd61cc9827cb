"""What to command: to reach a goal, or to tell suspects apart."""
