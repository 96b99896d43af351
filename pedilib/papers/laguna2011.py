"""Laguna and Risau-Gusman, "Of lice and math", PLOS ONE 6(7): e21848 (2011): a life table.

The figures are those of the preprint, arXiv:1104.4775v2. Its authors take them from the California
strain reared by Takano-Lee et al., J. Med. Entomol. 40: 628-635 (2003), and choose the daily death
rates and the scale of the adult survival curve to match that study's averages.
"""

import math

from pedilib.lice.life_table import LifeTable

# Appendix A. We end the survival curve after 80 days, when under 5 adults in a million are left.
LIFE_TABLE = LifeTable(
    hatching={7: 0.299, 8: 0.285, 9: 0.211, 10: 0.127, 11: 0.078},
    last_moult={8: 0.591, 9: 0.273},
    egg_death=0.03,
    nymph_death=0.03,
    adult_survival=tuple(math.exp(-((day / 22.8) ** 2)) for day in range(80)),
    eggs_laid=(0, 2, 4, 5),
    female_share=0.5,
)

# Their simulations of treatment.
FOUNDER_AGE = 10  # days since the last moult
GROOMING = 0.05
LIVE_AT_DETECTION = 15
EGGS_KILLED = 0.1

# Their results.
GROWTH = 1.133
APPLICATIONS_NEEDED = {1.0: (2, 3), 0.8: (5, 6)}  # by the share of live lice killed

# Table 2, without grooming: days between applications, then the share of eggs killed, give the
# least share of live lice that each application must kill.
LEAST_KILL = {
    1: {0: 0.174, 0.1: 0.126, 0.3: 0.022, 0.5: 0},
    2: {0: 0.318, 0.1: 0.277, 0.3: 0.18, 0.5: 0.054},
    3: {0: 0.439, 0.1: 0.404, 0.3: 0.319, 0.5: 0.204},
    4: {0: 0.539, 0.1: 0.509, 0.3: 0.436, 0.5: 0.335},
    7: {0: 0.757, 0.1: 0.737, 0.3: 0.688, 0.5: 0.621},
    10: {0: 0.873, 0.1: 0.862, 0.3: 0.834, 0.5: 0.792},
}
