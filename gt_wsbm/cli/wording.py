"""The library's messages name Python's keywords, where the command's user needs its flags."""

from __future__ import annotations

import re

_PHRASES = [
    (re.compile(pattern), flags)
    for pattern, flags in (
        (r"\b\w+=\w* \((--[\w-]+)\)", r"\1"),
        (r"\b(edge|layer)_model='([\w-]+)'", r"--\1-model \2"),
        (r"\bstrength_corr=True", "--strength-correction"),
        (r"\bstrength_corr=False", "--no-strength-correction"),
        (r"\b(observations|annotations|layer|fixed)=(?![\w'])", r"--\1"),
        (r"by (regressors|offset|trials)=, or as a column of a table of pairs", "in PAIRS"),
        (r"\bec=(?![\w'])", "--layer"),
        (r"\bremove_common_mode\b", "--remove-common-mode"),
        (r"take more samples, or use (sweeps=\d+|more sweeps)", "give more --samples"),
        (r"\bmain_groups(?= must)", "--main-groups"),
        (r"\bB_min=(\d+)", r"--groups \1:"),
        (r"\bB_min\b", "MIN of --groups"),
        (r"\bB_max\b", "MAX of --groups"),
        (r"rec_params=\{'missing': True\}", "--missing"),
        (r"wsbm\.sample\(state\)", "--samples"),
        (r"wsbm\.predict_annotations\(state\)", "groups.csv"),
    )
]


def with_flags(message: str) -> str:
    for pattern, flags in _PHRASES:
        message = pattern.sub(flags, message)
    return message
