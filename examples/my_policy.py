"""A policy of your own: one missile at a time to each target, and only when the shot is good.

skyalloc run pincer --policy examples/my_policy.py:patient
skyalloc batch pincer --policies instant,lookahead,examples/my_policy.py:patient
"""

import skyalloc


def patient(situation, rng):
    """Give each fighter its own target, and fire once the chance is over 80%."""
    launch, hold = [], []
    worth = situation.kill_probability * situation.survival * (1 + situation.enemy.armed)
    for shooter in situation.own.armed.nonzero()[0]:
        target = worth[shooter].argmax()
        good = situation.kill_probability[shooter, target] > 0.8 and not situation.inbound[target]
        if good and situation.allowed[shooter, target] and worth[shooter, target] > 0:
            launch.append((shooter, target))
        else:
            hold.append((shooter, target))  # a fighter turns toward the target that it holds
        worth[:, target] = 0  # the others look elsewhere
    return skyalloc.Decision(launch, hold)


if __name__ == "__main__":
    skyalloc.check_policy(patient)
    for policy in ("instant", patient):
        runs = [skyalloc.simulate("pincer", "greedy", policy=policy, seed=seed) for seed in range(10)]
        scores = [skyalloc.summarise(run) for run in runs]
        print(f"{scores[0].policy:8} scores {sum(each.score for each in scores) / 10:.1f} on average")
