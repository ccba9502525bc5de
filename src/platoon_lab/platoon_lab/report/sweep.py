"""A stored sweep, drawn again without running anything."""

from pathlib import Path
from typing import Any

from platoon_core.results.metrics import changed_settings
from platoon_lab import drawing
from platoon_lab.paper.reproduce import redrawn
from platoon_lab.sweep.folder import FIGURES, VERDICTS, read_sweep
from platoon_lab.sweep.grid import varied_settings
from platoon_lab.sweep.plots import sweep_figures
from platoon_lab.sweep.table import tabulate

_MOST_NOTES = 20


@drawing.house_style()
def sweep_contents(folder: Path, save_figures: bool) -> dict[str, Any]:
    results = read_sweep(folder)
    figures = redrawn(results, folder) if (folder / VERDICTS).exists() else sweep_figures(results)
    if save_figures:
        drawing.save(figures, folder / FIGURES)
    table, varied = tabulate(results), varied_settings(list(results))
    notes = table["error"].where(table["error"] != "", table["warnings"])
    fixed = changed_settings(next(iter(results)))
    return {
        "runs": len(results),
        "failed": int((table["error"] != "").sum()),
        "seeds": table["seed"].nunique(),
        "varied": varied,
        "notes": notes[notes != ""].value_counts().head(_MOST_NOTES).to_dict(),
        "settings": {
            k: v for k, v in fixed.items() if k not in (*varied, "seed", "policy_parameters")
        },
        "images": {name: drawing.data_address(figure) for name, (figure, _) in figures.items()},
    }
