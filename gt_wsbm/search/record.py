"""How a state was fitted: the settings, what ``"auto"`` chose, and what the user was told.

A state stores its record as ``fit_info``, a dict of plain values that pickles and saved fits hold
and users may add to. Only this file knows that dict's keys.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from gt_wsbm.models.effects import Strength
from gt_wsbm.search.settings import EFFORTS, Settings

_ALWAYS_KEPT = ("seed", "effort", "restarts", "B_min", "B_max")
_KEPT = (*_ALWAYS_KEPT, "time_limit", "observations", "remove_common_mode", "main_groups")
# What each entry must be: of a type, one of a set of names, or a list of a type.
_KINDS: dict[str, Any] = {
    **dict.fromkeys(("seed", "restarts", "B_min", "B_max", "main_groups"), Integral),
    **dict.fromkeys(("time_limit", "observations", "seconds", "margin", "strength_margin"), Real),
    **dict.fromkeys(("remove_common_mode", "stopped_early"), bool),
    **dict.fromkeys(("request", "asked", "structure", "candidates"), Mapping),
    **{key: [str] for key in ("automatic", "undecided", "warnings")},
    **{"effort": set(EFFORTS), "choices": [Mapping]},
    **{"covariate": str, "model": str, "strength_corr": bool | str},
}


def _is_of(value: Any, kind: Any) -> bool:
    if isinstance(kind, list):
        return isinstance(value, list | tuple) and all(_is_of(each, kind[0]) for each in value)
    if isinstance(kind, set):
        return isinstance(value, str) and value in kind
    return isinstance(value, kind)


def _own_entries(info: Any) -> dict[str, Any]:
    """Without what users have put there, be it under one of our keys."""
    entries = info.items() if isinstance(info, Mapping) else ()
    return {key: value for key, value in entries if _is_of(value, _KINDS.get(key, ()))}


@dataclass(frozen=True)
class Decision:
    """One choice of ``"auto"``: the model of a covariate, or that of the edges."""

    covariate: str | None = None
    model: str = ""
    margin: float | None = None
    """The nats by which the next model is behind; None if there was no other."""
    candidates: dict[str, float] = field(default_factory=dict)
    """The shortest description that was seen under each model, best first."""
    strength_corr: Strength | None = None
    """None unless the strength correction was left to ``"auto"``."""
    strength_margin: float | None = None

    @property
    def rival(self) -> str | None:
        others = {name: nats for name, nats in self.candidates.items() if name != self.model}
        return min(others, key=others.__getitem__, default=None)

    def info(self) -> dict[str, Any]:
        unused = ["covariate"] * (self.covariate is None)
        unused += ["strength_corr", "strength_margin"] * (self.strength_corr is None)
        return {key: value for key, value in dataclasses.asdict(self).items() if key not in unused}

    @classmethod
    def of(cls, info: Mapping[str, Any]) -> Decision:
        info, known = _own_entries(info), (each.name for each in dataclasses.fields(cls))
        return cls(**{name: info[name] for name in known if name in info})


@dataclass(frozen=True)
class Record:
    settings: Settings = field(default_factory=Settings)
    request: dict[str, Any] = field(default_factory=dict)
    """The keywords of ``fit`` that gave the model, as plain values."""
    automatic: tuple[str, ...] = ()
    """The covariates whose model was left to ``"auto"``."""
    choices: tuple[Decision, ...] = ()
    structure: Decision | None = None
    seconds: float | None = None
    stopped_early: bool = False
    warnings: tuple[str, ...] = ()

    def but(self, **changes: Any) -> Record:
        return dataclasses.replace(self, **changes)

    def choice_for(self, covariate: str) -> Decision | None:
        return next((each for each in self.choices if each.covariate == covariate), None)

    @property
    def is_undecided(self) -> bool:
        """Whether the fit was cut short before ``"auto"`` could choose anything."""
        return self.stopped_early and not (self.choices or self.structure)

    @property
    def search_keywords(self) -> dict[str, Any]:
        """The settings as keywords of ``fit``. With ``request``, they repeat it."""
        names = [*_ALWAYS_KEPT, *["time_limit"] * (self.settings.time_limit is not None)]
        names += ["observations", "remove_common_mode"] * (self.settings.observations is not None)
        names += ["main_groups"] * (self.settings.main_groups is not None)
        return {name: getattr(self.settings, name) for name in names}

    def info(self) -> dict[str, Any]:
        """As ``fit_info``."""
        return {
            **self.search_keywords,
            "request": self.request,
            "automatic": list(self.automatic),
            "choices": [choice.info() for choice in self.choices],
            **({"structure": self.structure.info()} if self.structure else {}),
            "seconds": self.seconds,
            "stopped_early": self.stopped_early,
            "warnings": list(self.warnings),
        }

    @classmethod
    def of(cls, info: Any) -> Record:
        """From a ``fit_info``, in which anything may be absent."""
        info = _own_entries(info)
        choices = tuple(map(Decision.of, info.get("choices") or ()))
        # Older files name the automatic covariates only in the choices. Their checkpoints, which
        # have none, hold "undecided" and "asked" instead.
        chosen = [each.covariate for each in choices if len(each.candidates) > 1]
        return cls(
            Settings(**{name: info[name] for name in _KEPT if name in info}),
            dict(info.get("request") or info.get("asked") or {}),
            tuple(info.get("automatic", info.get("undecided", chosen))),
            choices,
            Decision.of(info["structure"]) if info.get("structure") else None,
            info.get("seconds"),
            bool(info.get("stopped_early")),
            tuple(info.get("warnings") or ()),
        )

    def of_copy(self, changed: set[str]) -> Record:
        """What still holds of a copy for which these keywords of the constructor were changed."""
        automatic = () if changed & {"recs", "rec_types"} else self.automatic
        return Record(self.settings, automatic=automatic)

    def without_observations(self) -> Record:
        return self.but(settings=self.settings.but(observations=None, remove_common_mode=False))
