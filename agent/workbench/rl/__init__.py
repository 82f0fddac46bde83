"""Gymnasium environments on the real server."""


def register_environments() -> None:
    """If Gymnasium is installed. The environments themselves load when they are first made."""
    try:
        import gymnasium
    except ImportError:
        return
    for name in ("Wholesale", "Retail"):
        if (key := f"wavetac/{name}-v0") not in gymnasium.registry:
            gymnasium.register(key, f"{__name__}.{name.lower()}:{name}Env")
