"""Castelletti and Barbarossa (2019), Table 1, under a second reading that is ours."""

from pedilib.papers.castelletti2019 import VALUES

# Table 1 gives 0.35 and 0.195 as deaths a day. Here they are the shares that die over the whole egg
# and nymph stages, so each death rate solves death/(death + moving on) = share.
STAGE_FRACTIONS = VALUES | {
    death: VALUES[moving_on] * VALUES[death] / (1 - VALUES[death])
    for death, moving_on in [("mu_0", "eta"), ("mu_N", "omega")]
}
