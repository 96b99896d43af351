"""The unsigned, undated manuscript that appears to precede Wunuji et al. (2024).

Our copy has lost its equations and most of its symbols, so there is no model to state.
"""

# Table 3, row by row: the name where it survives, the value, and the source.
TABLE_3 = (
    ("S_A", 1500, "Estimated"),
    ("S_U", 1700, "Chukwu (2020)"),
    (None, 700, "Chukwu (2020)"),
    (None, 400, "Chukwu (2020)"),
    (None, 150, "Chukwu (2020)"),
    (None, 0.0091, "Estimated"),
    (None, 0.05, "Estimated"),
    (None, 0.00123, "Estimated"),
    (None, 1.477, "Chukwu (2020)"),
    (None, 0.438, "Estimated"),
    (None, 0.00578, "Estimated"),
    (None, 0.01252, "Estimated"),
    (None, 0.829, "Chukwu (2020)"),
    (None, 0.02503, "Chukwu (2020)"),
    (None, 0.1, "Estimated"),
)
