"""Follow an engagement frame by frame, and print what happens."""

import skyalloc

scenario = skyalloc.load_scenario("pincer")
for frame in skyalloc.simulate(scenario, "adcqga", seed=1):
    for event in frame.events:
        print(f"{frame.time_s:5g} s  {event}")
print(f"{frame.outcome}: {frame.blue.alive.sum()} blue and {frame.red.alive.sum()} red are left")
