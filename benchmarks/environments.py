"""Steps a second of the learning environments, against the single environment of release 0.2.0.

    python benchmarks/environments.py

Each environment plays allowed actions, drawn at random, through its endings. Only ``step`` and ``reset`` are
timed, in processor time, and the best of three rounds counts. It exits with status 1 if a target is missed.
"""

import sys

from earlier import ROOT, checked_out, run_in

RELEASE = "0f3ca6a"
ESCORTS = {"scenario": str(ROOT / "tests" / "cases" / "escorts-1.yaml")}

# The actions are drawn in a first pass, and played again from the same seed under the clock.
MEASURE = """
import ast, sys, time
import gymnasium, numpy as np
count, steps, keys = map(ast.literal_eval, sys.argv[1:])
name, rng, actions, seconds = "skyalloc.env:Skyalloc-v0", np.random.default_rng(0), [], []
env = gymnasium.make_vec(name, count, **keys) if count > 1 else gymnasium.make(name, **keys)
for _ in range(4):
    info, start = env.reset(seed=0)[1], time.process_time()
    for step in range(steps):
        if step == len(actions):
            mask = np.array(info["action_mask"])
            actions.append((rng.random(mask.shape) * mask).argmax(axis=-1))
        _, _, ended, _, info = env.step(actions[step])
        if count == 1 and ended:
            info = env.reset()[1]
    seconds.append(time.process_time() - start)
print(count * steps / min(seconds[1:]))
"""

CASES = (  # the label, the games, the steps, the arguments and the least ratio
    ("One alone", 1, 5000, ESCORTS, 4),
    ("16 together", 16, 1000, ESCORTS, 0),
    ("256 together", 256, 400, ESCORTS, 30),
    ("2,560 together", 2560, 150, ESCORTS, 0),
    ("256 together, a new line-up each episode", 256, 300, {"family": "escorts"}, 0),
    ("One alone, through an Engagement", 1, 1000, ESCORTS | {"render_mode": "rgb_array"}, 0),
)


def main() -> int:
    with checked_out(RELEASE) as folder:
        before = float(run_in(folder, MEASURE, 1, 1000, ESCORTS))
    print(f"{'One alone, in 0.2.0':42}{before:10,.0f} steps a second")
    missed = False
    for label, count, steps, keys, least in CASES:
        rate = float(run_in(ROOT, MEASURE, count, steps, keys))
        verdict = f"  target {least}: {'met' if rate >= least * before else 'MISSED'}" if least else ""
        print(f"{label:42}{rate:10,.0f} {rate / before:7.1f} times{verdict}", flush=True)
        missed |= rate < least * before
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
