"""The broker that plays one game. It never imports the lab."""
