"""The colours of every chart, from Okabe and Ito's set for colour-blind readers."""

from cfosr_allocator import ArmType

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
INK = "#1c2430"
GREY = "#9aa4b1"
RULE = "#dfe3e9"

SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)
ARM_COLOURS = {ArmType.GANGUE: BLUE, ArmType.SUNDRY: GREEN}
