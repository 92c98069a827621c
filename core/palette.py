"""The colours that reports, layer styles and the editor share."""

INK = "#22303c"
ACCENT = "#1f6fb2"
HIGHLIGHT = "#d9730d"
MUTED = "#8794a1"
GAS, OIL, WATER = "#d62f2f", "#2e9e44", "#6fb1e4"
FLUIDS = (GAS, "#e9a13b", OIL, WATER, "#d9dde1")  # in the order of the fluid classes
FACIES = ("#5b7590", "#f2c85b", "#6aa76f", "#c9603f", "#9b7bb8", "#8fd0dc", "#8a6d3b", "#e59ab8")
BRANCHES = {"C-C": ACCENT, "C-I": HIGHLIGHT, "I-I": OIL}  # of a network of traces
NODES = {"I": OIL, "Y": ACCENT, "X": GAS, "E": MUTED}

_STRONG = "#1f6fb2 #d9730d #2e9e44 #c2357f #7b55c7 #8c5a3c #14a3ad #b8a400 #d62f2f #22303c"
_PALE = "#86b6e0 #f5b971 #8fd69c #f09cc8 #bda6ee #c9a48c #84dbe0 #e3d86b #f29494 #5b6b7a"
CLASSES = (*_STRONG.split(), *_PALE.split())  # of fracture sets
