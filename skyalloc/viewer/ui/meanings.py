"""What each figure in the window means, by its name. Things that differ have different names.

A *score* counts fighters at the end of an engagement, and lower is better. A *mark* is a student's, in per
cent, and higher is better. An *optimum* is that of the matrix at one moment; a policy's own matrix of the
chances that it foresees has a *best forecast*.
"""

_THREAT = (
    "Each target's value times its chance to survive, summed, if the whole plan were fired at once. "
    "Lower is better."
)
_UNPROVEN = "The proof ran out of time. No plan does better than this, and the best may not reach it."

MEANINGS = {
    "Threat left": _THREAT,
    "Your threat left": _THREAT,
    "Threat + cost": "The threat that the plan leaves, plus the cost of its shots. Lower is better.",
    "Proven optimum": "The least that any plan can leave with this moment's chances, proven by exact search.",
    "Lower bound": _UNPROVEN,
    "Plan's forecast": (
        "The threat that blue's plan leaves if each shot has the chance that the policy foresees for it. "
        "Lower is better."
    ),
    "Best forecast": (
        "The least that any plan of as many shots can leave with the chances that the policy foresees. "
        "Search and Race use the chances of this moment, so their optimum differs."
    ),
    "Forecast bound": _UNPROVEN,
    "Gap": "How much more the plan leaves than the best one. Lower is better, and optimal is no gap at all.",
    "Mark": "How near your plan comes to the optimum. Higher is better, and 100% is optimal.",
    "Missiles aimed": "How many missiles your plan gives a target.",
    "Score now": "Red fighters left plus blue fighters lost, so far. Lower is better, and 0 is perfect.",
    "Final score": "Red fighters left plus blue fighters lost. Lower is better, and 0 is perfect.",
    "Expected end": "The policy's own forecast of the final score, as a mean over luck. Lower is better.",
    "If fired as aimed": (
        "The mean final score from the missiles in flight and those aimed, at their present chances. "
        "Lower is better."
    ),
    "No policy beats": (
        "A mean final score that no play from here can get under: every shot at its best, and each result "
        "seen before the next. One lucky run can end under it."
    ),
    "Survivors": "The side's fighters that are still flying.",
    "Fired": "The missiles that the side launched.",
    "Wasted": "Missiles whose target was down before they arrived. Fewer is better.",
    "Expected kills": "What the side's shots at living targets were worth: the sum of their chances.",
    "Kills": "The enemy fighters that the side shot down.",
    "Luck": "Kills less expected kills. Above 0, the side was lucky.",
}
