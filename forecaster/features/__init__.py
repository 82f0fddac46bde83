"""From a history to the numbers that models learn from."""
