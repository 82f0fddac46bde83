"""How brokers are named, and how their parts are found and made."""
