"""The provider's settings, under Settings → Options → Processing → Providers."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsSettings

from .translation import tr

SCHEDULER, THREADS = "KRIGWELL_SCHEDULER", "KRIGWELL_THREADS"
_SETTINGS = {
    SCHEDULER: ("Dask scheduler, such as tcp://host:8786 (empty: work on this computer)", ""),
    THREADS: ("Threads (0: one for each core)", 0),
}


def register(group: str, icon: Any) -> None:
    from processing.core.ProcessingConfig import ProcessingConfig, Setting

    ProcessingConfig.settingIcons[group] = icon
    for name, (label, default) in _SETTINGS.items():
        setting = Setting(group, name, tr(label), default, valuetype=Setting.STRING if default == "" else Setting.INT)
        ProcessingConfig.addSetting(setting)
        setting.read()


def unregister(group: str) -> None:
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.settingIcons.pop(group, None)
    for name in _SETTINGS:
        ProcessingConfig.settings.pop(name, None)


def _stored(name: str) -> str:
    """Read from the profile, which any thread may do."""
    return str(QgsSettings().value(f"Processing/Configuration/{name}", "") or "").strip()


def scheduler() -> str | None:
    return _stored(SCHEDULER) or None


def threads() -> int | None:
    return (int(_stored(THREADS)) or None) if _stored(THREADS).isdecimal() else None
