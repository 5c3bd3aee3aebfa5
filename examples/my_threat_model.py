"""Your own threat model: skyalloc run --threat-model examples/my_threat_model.py:near_and_behind"""

import math

import skyalloc


def near_and_behind(pair: skyalloc.ThreatPair) -> float:
    """A shot is best from close by, at a target that is flying away."""
    return math.exp(-pair.distance_km / pair.missile_range_km) * (0.5 + pair.aspect_deg / 360)


if __name__ == "__main__":
    summary = skyalloc.summarise(skyalloc.simulate("default", "greedy", threat_model=near_and_behind))
    print(f"{summary.threat_model} scores {summary.score}")
