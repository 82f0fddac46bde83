"""Run these from the top of the clone, as in `python -m scripts.ablation`."""
