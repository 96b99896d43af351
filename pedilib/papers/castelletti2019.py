"""Castelletti and Barbarossa (2019), arXiv:1909.12138: the lice on one head, by life stage."""

from pedilib.model import Model

# Eq. 13 without treatment. Only what mating does to the males differs between the two models.
_LIFE_CYCLE = """
    U   -> N      : eta*U
    N   -> W      : (1 - r)*omega*N
    N   -> M      : r*omega*N
    W + M -> W_B + M: (1 - xi)*rho*W*M
    W_B -> W      : vartheta_alpha*W_B
    W_B -> W_B + U: b_1*W_B
    U   ->        : mu_0*U
    N   ->        : mu_N*N
    W   ->        : (mu_1 + beta_W)*W
    M   ->        : (mu_1 + beta_M)*M
    W_B ->        : mu_B*W_B
        -> W      : alpha_W
        -> M      : alpha_M
"""

PRINTED = Model.from_flows(
    _LIFE_CYCLE
    + """
    W + M -> M: xi*rho*W*M
    W + M -> W: xi*W*M
    """,
    title="Castelletti and Barbarossa (2019), Eq. 13",
)

CORRECTED = Model.from_flows(
    _LIFE_CYCLE + "W + M -> : xi*rho*W*M",
    title="Castelletti and Barbarossa (2019), Eq. 13 with the male loss that Eq. 2 implies",
)

# Table 1 for an isolated host. Rates are per day.
VALUES = {
    "b_1": 3.0,
    "mu_0": 0.35,
    "mu_N": 0.195,
    "mu_1": 1 / 30,
    "mu_B": 1 / 25,
    "eta": 1 / 7,
    "omega": 1 / 9,
    "r": 0.367,
    "rho": 0.9,
    "vartheta_alpha": 1 / 3,
    "xi": 0.05,
    "alpha_W": 0.0,
    "alpha_M": 0.0,
    "beta_W": 0.0,
    "beta_M": 0.0,
}

# The rest of Table 1, for a host who mixes with others.
TRANSFER = {"alpha_W": 1.0, "alpha_M": 1.0, "beta_W": 0.35, "beta_M": 0.35}

MEANINGS = {
    "b_1": "eggs laid by a breeding female",
    "eta": "hatching",
    "omega": "last moult, from nymph to adult",
    "r": "share of males",
    "rho": "mating",
    "xi": "share of matings that kill the pair",
    "vartheta_alpha": "return from breeding",
    "mu_0": "death of eggs",
    "mu_N": "death of nymphs",
    "mu_1": "death of single adults",
    "mu_B": "death of breeding females",
    "alpha_W": "females arriving from other heads",
    "alpha_M": "males arriving from other heads",
    "beta_W": "emigration of females",
    "beta_M": "emigration of males",
}

# Section 4.
START = {"W": 4, "M": 4}
EGGS = ("U",)
LIVE = ("N", "W", "M", "W_B")
