"""Each sender's links in the order of their layers, for the solvers that run on cvxpy."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL

from platoon_core.support.arrays import Array


class Layers:
    """The order of each sender's links: [sender, receiver] as [sender, layer], strongest first."""

    def __init__(self, snr: Array) -> None:
        vehicles = len(snr)
        own_link_last = -snr + np.eye(vehicles)
        self._senders = np.arange(vehicles)[:, None]
        self.receivers = np.argsort(own_link_last, axis=1, kind="stable")[:, :-1]

    def ranked(self, by_receiver: Array) -> Array:
        ranked: Array = by_receiver[self._senders, self.receivers]
        return ranked

    def by_receiver(self, ranked: Array) -> Array:
        values = np.zeros((len(ranked), len(ranked)))
        values[self._senders, self.receivers] = ranked
        return values

    def routing(self) -> Array:
        """The matrix that sums the flattened links by their receiver."""
        return np.eye(len(self.receivers))[:, self.receivers.ravel()]


# Clarabel's own settings first. Shorter steps, or no equilibration, get it past most stalls.
CLARABEL_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"max_step_fraction": 0.8},
    {"max_step_fraction": 0.9, "equilibrate_enable": False},
)


class _ClarabelAcceptingStalls(CLARABEL):
    """What `accept_unknown` does, for cvxpy 1.7, which hands it on for Clarabel to refuse."""

    STATUS_MAP = CLARABEL.STATUS_MAP | {"InsufficientProgress": cp.OPTIMAL_INACCURATE}

    def name(self) -> str:
        return "CLARABEL_ACCEPTING_STALLS"  # cvxpy reserves the names of its own


# The point at which Clarabel stalls is usually good, and the callers judge it by its cost.
_CLARABEL: dict[str, Any] = (
    {"solver": cp.CLARABEL, "accept_unknown": True}
    if hasattr(CLARABEL, "ACCEPT_UNKNOWN")
    else {"solver": _ClarabelAcceptingStalls()}
)

# cvxpy's table from parameters to data saves it work in every slot, but takes 3 GB at 32 vehicles.
_MOST_VARIABLES_WITH_TABLE = 1500


def run_clarabel(program: cp.Problem, options: dict[str, Any]) -> str:
    """Solve, and return cvxpy's status. Every variable has a value if it starts with `optimal`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the status says the same
            program.solve(
                warm_start=False,  # an answer must not depend on the slot before
                ignore_dpp=sum(v.size for v in program.variables()) > _MOST_VARIABLES_WITH_TABLE,
                input_sparse_dropzeros=True,
                max_threads=1,
                **_CLARABEL,
                **options,
            )
    except cp.SolverError:
        return str(cp.SOLVER_ERROR)
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        return "a panic"
    return str(program.status)
