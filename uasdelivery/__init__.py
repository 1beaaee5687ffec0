"""Plan drone delivery in real cities: how many drones it takes, and what each one flies.

The public API is listed in ``__init__.pyi`` and loaded on first use, so importing is quick.
"""


def __getattr__(name: str) -> object:
    """Set up the lazy loader only now, so that the command can catch Ctrl-C from its start."""
    import lazy_loader

    loader = lazy_loader.attach_stub(__name__, __file__)
    globals().update(zip(("__getattr__", "__dir__", "__all__"), loader, strict=True))
    return loader[2] if name == "__all__" else loader[0](name)


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))  # type: ignore[call-overload]
