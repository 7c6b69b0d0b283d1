"""What Wu et al. report (Scientific Reports, 2025). Rates are in percent, as printed."""

from typing import NamedTuple

# Experiment 1. Table 4's columns are the examples 2-1 to 2-9 of Table 3.
EXPERIMENT_1_OBJECTS = 481
TABLE_4 = {
    "tir": (23.25, 22.29, 22.39, 50.64, 52.52, 52.62, 74.10, 74.54, 74.65),
    "tcsr": (31.60, 30.15, 30.56, 51.14, 51.56, 51.98, 77.13, 77.13, 77.34),
    "rur_mean": (72.55, 70.38, 69.36, 71.29, 70.41, 69.39, 70.21, 69.09, 68.36),
    "rur_sd": (39.03, 41.80, 43.25, 40.09, 41.84, 43.29, 37.76, 41.12, 42.16),
}


class TaskSet(NamedTuple):
    """A row of Table 5."""

    objects: int
    gangue_content: int
    sundry_content: int


# Experiment 2. Table 6 gives each example's gangue arms and sundry arms.
TABLE_5 = (
    TaskSet(633, 28, 2),
    TaskSet(651, 28, 3),
    TaskSet(614, 24, 4),
    TaskSet(590, 24, 2),
    TaskSet(605, 23, 4),
    TaskSet(593, 23, 3),
    TaskSet(566, 24, 2),
    TaskSet(591, 24, 3),
    TaskSet(685, 33, 1),
    TaskSet(749, 33, 4),
)
TABLE_6 = {
    1: (1, 1),
    2: (2, 1),
    3: (3, 1),
    4: (2, 2),
    5: (4, 1),
    6: (3, 2),
    7: (5, 1),
    8: (4, 2),
    9: (3, 3),
}
CONTROL_GROUPS = ((1, 4, 9), (2, 6), (3, 8))

# Experiment 3: the objects in ten task sets, by belt speed [m/s] and upper coal flow [kg/s].
TABLE_7 = {
    (0.2, 70): (1418, 1398, 1416, 1385, 1412, 1414, 1396, 1404, 1408, 1410),
    (0.2, 90): (1641, 1649, 1652, 1709, 1691, 1683, 1634, 1653, 1693, 1674),
    (0.2, 110): (1938, 1985, 1956, 1954, 1981, 1962, 1970, 2022, 1983, 1950),
    (0.6, 70): (1415, 1390, 1419, 1392, 1427, 1409, 1380, 1373, 1400, 1415),
    (0.6, 90): (1682, 1668, 1674, 1688, 1679, 1669, 1660, 1665, 1659, 1682),
    (0.6, 110): (1941, 1976, 1946, 1955, 1970, 1983, 1990, 1980, 1970, 1947),
    (1.0, 70): (1399, 1408, 1405, 1433, 1373, 1413, 1394, 1388, 1379, 1402),
    (1.0, 90): (1675, 1679, 1691, 1659, 1641, 1650, 1681, 1668, 1668, 1690),
    (1.0, 110): (1947, 1968, 1920, 1989, 1948, 1967, 1972, 1983, 1949, 1932),
}

# The best fitness of each method: in simulation (Fig. 11), and on Table 10 (Fig. 15).
SIMULATION_FITNESS = {"GACRS": 0.7773, "GAW": 0.6232}
SIMULATION_GAIN = 24.73
PLATFORM_FITNESS = {"GACRS": 0.9598, "GAW": 0.7138}

# Fig. 16: what the gangue arm and the sundry arm pick.
PLATFORM_ALLOCATION = {
    "GACRS": (("T2", "T5"), ("T1", "T3", "T4")),
    "GAW": (("T2", "T5"), ("T3", "T4")),
}

# Figs. 14 and 17: the sundries in task sets 2 to 6, and the mean gain of GACRS over GAW.
PLATFORM_SUNDRIES = (("wire", "wood"), ("wire", "wood"), ("wood",), ("wire",), ("bag",))
PLATFORM_GAIN = 14.02
