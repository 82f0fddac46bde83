"""The learning methods that the catalog's models are made of."""
