"""The words that people use as labels in matrices and plans. ``labels.py`` judges a label by them.

Words are written as ``keyword`` gives them: in lower case, and joined by underscores.
"""

import re

from allocation.formats.rules import Quantity


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


QUANTITY_WORDS: dict[str, Quantity] = {
    **dict.fromkeys(("value", "values", "target_value", "target_values", "threat"), "value"),
    **dict.fromkeys(("missiles", "stock", "stocks", "shots"), "missiles"),
    **dict.fromkeys(("min_shots", "min_per_target", "min", "minimum"), "min_shots"),
    **dict.fromkeys(("max_shots", "max_per_target", "max", "maximum"), "max_shots"),
}
"""Labels that mean their quantity whatever the numbers beside them. Any other label is only evidence."""

# Who fires, and at what. A likely word may also name the other side, so it is weaker evidence.
SHOOTER = _words("shooter weapon wpn interceptor effector firer waffe arme arma 武器 оружие")
PLATFORM = _words("fighter launcher battery platform")
TARGET = _words("target tgt threat ziel cible objetivo alvo bersaglio hedef 目标 цель")
LIKELY_SHOOTER = PLATFORM | _words("missile blue friendly defender gun sam s agent")
LIKELY_TARGET = _words("red enemy bandit hostile task job")

# The quantities. FILLER holds words that add nothing to a label, such as 'per' in 'value per target'.
VALUE = _words(
    "value val weight wt priority prio worth importance threat utility reward score "
    "significance criticality payoff benefit profit wert zielwert gewicht "
    "gewichtung priorität valeur poids priorité valor peso prioridad prioridade valore "
    "waarde wartość değer 价值 目标价值 权重 威胁度 威胁值 目标威胁度 ценность вес важность"
)
STOCK = _words(
    "missile stock shot ammo ammunition munition round avail available availability "
    "inventory supply loadout magazine quantity qty count number num amount capacity "
    "units anzahl bestand vorrat quantité nombre cantidad quantidade 数量 弹药数 武器数量 "
    "количество"
)
PROBABILITY = _words(
    "p pk pkill pij sspk ssk pssk prob probability probabilitie kill hit matrix effectiveness lethality "
    "damage destruction success"
)
SURVIVAL = _words("survival survive survivability surviving psurv miss pmiss")
FILLER = _words(
    "of the per each for by a on in to no nr n i j ij k level degree index factor coefficient vector list "
    "total type id name label array data relative normalized normalised hand left remaining single "
    "assessment table"
)
COST = _words("cost shot missile round unit firing launch pair matrix")
MOST = _words("max maximum most limit cap upper ub")
LEAST = _words("min minimum least required demand lower lb")
SYMBOLS: dict[str, Quantity] = {
    **dict.fromkeys(("v", "vj", "vi", "vt", "u", "uj", "tv", "wj", "ω", "ωj"), "value"),
    **dict.fromkeys(("w", "wi", "n", "ni", "m", "mi", "mu", "μ"), "missiles"),
}

# Rows and columns that are neither shooters nor targets.
MEASURES = _words(
    "risk cost price hazard severity urgency rank rating point pts loss best worst needed desired required "
    "threshold goal range distance time speed reliability prior share fraction"
)
SUMMARIES = _words("total sum mean average note comment remark")
STATISTICS = SUMMARIES | _words("avg subtotal median std stdev summe gesamt somme suma 合计 总计 итого σ")
SUMMARY_FILLER = _words("row column col grand of per")
COMBINATIONS = _words("combined overall joint cumulative aggregate all")
DESCRIPTIONS = _words("id name type class kind category description role unit model callsign label side")
POSITIONS = _words("id name no nr number index idx i j row unnamed label")
CAPACITY = _words("capacity cap limit limits")
"""Labels of a shooter's stock or of a target's limit, depending on where they stand."""

# The layout of a table.
CORNER = _words("shooter shooters weapon weapons fighter target targets id name") | {""}
"""Top-left labels which show that the first column holds names."""
INDEX_PAIRS = (("i", "j"), ("row", "col"), ("row", "column"), ("var1", "var2"), ("from", "to"))
"""The headings of a long table's two columns of names, where they do not say which holds the shooters."""

# The names of sheets, variables and keys.
SIZE = _words("n m w count number num")
"""Names under which a single number may be the count of shooters or targets."""
RESULT_NAME = re.compile(r"(?:^|_)(?:plan|result|solution|assignment|allocation|output)s?(?:_|$)")
DEFAULT_NAME = re.compile(r"|arr_\d+|ans|(?:sheet|tabelle|feuil|hoja|лист)_?\d*")
"""What numpy, MATLAB and spreadsheets call something that the user did not name."""
REMARK_KEYS = _words(
    "version name title description comment comments note notes source author date seed id instance meta "
    "metadata optimum best_known objective solution"
)
"""The keys of a JSON or YAML matrix that are no part of the problem."""

# Plans.
PLAN_KEYS = _words("assignment assignments plan")
"""The keys under which a list of shots may stand."""
PLAN_FIELDS = {
    **dict.fromkeys(("shooter", "shooters", "shooter_id", "weapon", "fighter"), "shooter"),
    **dict.fromkeys(("target", "targets", "target_id"), "target"),
    **{word: "missiles" for word, quantity in QUANTITY_WORDS.items() if quantity == "missiles"},
    **dict.fromkeys(("count", "quantity", "qty"), "missiles"),
}
"""The part of a shot that each heading or key gives."""
