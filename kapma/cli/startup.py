"""Settings for the whole process that shorten start-up. They suit the command, not a program that imports kapma."""

import gc
import os
import sys
from importlib import import_module
from types import ModuleType

_PLUGIN_LOADER = "pydantic.plugin._loader"


class _NoPlugins(ModuleType):
    """pydantic's loader imports importlib.metadata, and so email and zipfile, even when plugins are switched off."""

    def get_plugins(self) -> tuple[()]:
        return ()

    def __getattr__(self, name: str) -> object:
        """Gives way to the real loader, should another version of pydantic want more of it."""
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(_PLUGIN_LOADER) is self:
            del sys.modules[_PLUGIN_LOADER]
        return getattr(import_module(_PLUGIN_LOADER), name)


def prepare() -> None:
    """Neither frequent garbage collection nor pydantic's search for plugins does anything here but take time."""
    gc.set_threshold(200_000, 20, 100)
    if os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__") == "__all__":
        sys.modules.setdefault(_PLUGIN_LOADER, _NoPlugins(_PLUGIN_LOADER))
