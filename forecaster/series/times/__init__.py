"""Stage 3: work out when each row's interval begins."""
