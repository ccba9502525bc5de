"""A stored sweep, drawn again without running anything."""

from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from platoon_core.results.metrics import changed_settings
from platoon_core.support.errors import InputError
from platoon_lab import drawing
from platoon_lab.paper.reproduce import redrawn
from platoon_lab.study.figures import study_figures
from platoon_lab.sweep.folder import FIGURES, LEADS, VERDICTS, read_sweep
from platoon_lab.sweep.grid import NOT_COLUMNS, varied_settings
from platoon_lab.sweep.plots import sweep_figures
from platoon_lab.sweep.run import Results


@drawing.house_style()
def sweep_contents(folder: Path, save_figures: bool) -> dict[str, Any]:
    results = read_sweep(folder)
    figures = _figures(folder, results)
    if save_figures:
        drawing.save(figures, folder / FIGURES)
    varied = varied_settings(list(results))
    notes = Counter(result.error for result in results.values() if result.error)
    failed = notes.total()
    notes.update(warning for result in results.values() for warning in result.warnings)
    fixed = changed_settings(next(iter(results)))
    return {
        "runs": len(results),
        "failed": failed,
        "seeds": len({each.seed for each in results}),
        "varied": varied,
        "notes": notes.most_common(),
        "settings": {k: v for k, v in fixed.items() if k not in (*varied, *NOT_COLUMNS)},
        "images": {name: drawing.data_address(figure) for name, (figure, _) in figures.items()},
    }


def _figures(folder: Path, results: Results) -> dict[str, drawing.Drawn]:
    try:
        if (folder / VERDICTS).exists():
            return redrawn(results, folder)
        if (folder / LEADS).exists():
            return study_figures(pd.read_csv(folder / LEADS))
    except (KeyError, OSError, pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"{folder} lacks a part of its experiments") from error
    return sweep_figures(results)
