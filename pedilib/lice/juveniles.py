"""The juveniles that a history of egg laying leaves on a head."""

import math

from scipy.integrate import quad

from pedilib.errors import ModelError
from pedilib.inputs import Numbers, non_negative, single
from pedilib.solvers.delay import History, history_at


def start_after(breeding: History, values: Numbers, start: Numbers) -> dict[str, float]:
    """`start` at time 0, with the J that Eq. 12 of Castelletti and Barbarossa (2019) requires.

    `breeding` is the number of breeding females before time 0, as a number or a function of
    time. `values` gives `b_1`, `mu_0` and `tau`. A J in `start` that differs is refused.
    """
    names = ("b_1", "mu_0", "tau")
    if missing := [name for name in names if name not in values]:
        raise ModelError(f"values is missing {', '.join(missing)}.")
    checked = {name: non_negative(values[name], f"The value of {name}") for name in names}
    laying, death, tau = single(checked).values()

    def still_alive(age: float) -> float:
        return laying * history_at(breeding, -age, "W_B") * math.exp(-death * age)

    # Short panels, so that a burst of laying is not missed.
    panels = [tau * index / 32 for index in range(1, 32)]
    juveniles = quad(still_alive, 0, tau, points=panels, epsabs=0, epsrel=1e-10, limit=2000)[0]
    given = single({"J": non_negative(start.get("J", juveniles), "The start of J")})["J"]
    if not math.isclose(given, juveniles, rel_tol=1e-6):
        harm = (
            "More would mature than there are, and J can turn negative"
            if given < juveniles
            else "The surplus would never mature"
        )
        raise ModelError(
            f"This history leaves {juveniles:.7g} juveniles at time 0, but start has J = {given:g}."
            f" {harm}. Leave J out to have it computed."
        )
    return {**start, "J": juveniles}
