"""The broker that plays one game, and the lab that runs experiments on brokers."""
