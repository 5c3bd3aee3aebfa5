import math
from pathlib import Path

SCALE = float(Path(__file__).with_name("scale.txt").read_text(encoding="utf-8"))


def near(pair):
    return math.exp(-SCALE * pair.distance_km / pair.missile_range_km)
