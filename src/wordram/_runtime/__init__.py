"""What every job shares: the task runner, memory limits, and the rules for input."""
