"""Judge what a label in someone's table means, by the words of ``vocabulary.py``."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from allocation.formats.rules import Quantity, Role
from allocation.formats.vocabulary import (
    CAPACITY,
    COMBINATIONS,
    COST,
    DESCRIPTIONS,
    FILLER,
    LEAST,
    LIKELY_SHOOTER,
    LIKELY_TARGET,
    MEASURES,
    MOST,
    PLATFORM,
    POSITIONS,
    PROBABILITY,
    QUANTITY_WORDS,
    SHOOTER,
    STATISTICS,
    STOCK,
    SUMMARY_FILLER,
    SURVIVAL,
    SYMBOLS,
    TARGET,
    VALUE,
)
from userfiles.tables.table import is_numbering, keyword

_COUNT_WORD = re.compile("^min|^max|limit|shot|most|least|^cap|valu|missile|stock|ammo|count|qty")
_COMPLEMENT = re.compile(r"(?:^|[(=:#])\W*(?:1|one)[ _]*(?:[-−–]|minus)(.+)", re.IGNORECASE)
_COUNT_IN_NAME = re.compile(
    r"(?<![^\W_])x ?\d+\b|× ?\d+|\b\d+ ?(?:x\b|×)|\b\d+ (?:missile|shot|round)s?\b|[(\[](?:n ?= ?)?\d\d?[)\]]"
)
_NUMBERED = re.compile(r"(\D*?)[\W_]*\d+\D{0,2}")


@lru_cache(maxsize=1024)
def _tokens(label: str) -> tuple[str, ...]:
    """Return a label's words in the singular, without what it has in brackets."""
    label = unicodedata.normalize("NFKC", label[:100])
    label = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", label)
    words = keyword(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label)).split("_")
    return tuple(
        word[:-1] if len(word) > 3 and word[-1] == "s" != word[-2] and word != "units" else word
        for word in words
        if word
    )


def same_label(first: str, second: str) -> bool:
    """Return whether two labels differ only in letter case, spaces and punctuation."""
    return (keyword(first).replace("_", "") or first) == (keyword(second).replace("_", "") or second)


def is_among(label: str, others: Iterable[str]) -> bool:
    """Return whether a label is the ``same_label`` as one of the others."""
    return any(same_label(label, other) for other in others)


def is_certain(label: str) -> bool:
    """Return whether a label always means its quantity, being one of ``QUANTITY_WORDS``."""
    return keyword(label) in QUANTITY_WORDS


def is_symbol(label: str) -> bool:
    """Return whether a label is a paper's symbol, such as ``V`` or ``W_i``, which may as well be a name."""
    return "".join(_tokens(label)) in SYMBOLS


def quantity_of(label: str) -> Quantity | None:
    """Return the quantity that a label speaks of: ``Target weights``, ``avail``, ``V_j`` or ``maxShots``."""
    if is_certain(label):
        return QUANTITY_WORDS[keyword(label)]
    tokens = _tokens(label)
    if symbol := SYMBOLS.get("".join(tokens)):
        return symbol
    if len(tokens) == 1 and (joined := re.fullmatch(r"(max|min|num|n|target|threat)(.{4,})", tokens[0])):
        tokens = tokens if tokens[0] in STOCK | MOST | LEAST else joined.groups()
    words = set(tokens)
    if len(tokens) == 2 and tokens[1] in TARGET - {"threat"}:  # a priority target is a target
        return None
    subject = words - FILLER - SHOOTER - PLATFORM - (TARGET - {"threat"})
    if not subject and words & SHOOTER and words & {"per", "each"} and not words & TARGET:
        return "missiles"
    if "cost" in subject and subject <= COST and "total" not in words:
        return None if words & TARGET and not words & SHOOTER else "cost"
    if "allowed" in subject and subject <= {"allowed", "pair", "matrix", "mask"}:
        return "allowed"
    if subject == {"salvo"} or subject == {"salvo", "size"}:
        return "salvo"
    if subject & VALUE and subject <= VALUE | SYMBOLS.keys() | {"damage", "military"} and not words & SHOOTER:
        return None if subject == {"threat"} and words & POSITIONS - {"index"} else "value"
    if subject & MOST and subject <= MOST | STOCK | {"at", "bound", "allowed"}:
        return "missiles" if words & SHOOTER and "per" in words and not words & TARGET else "max_shots"
    if subject & LEAST and subject <= LEAST | STOCK | {"at", "bound"}:
        return "min_shots"
    if subject & STOCK and subject <= STOCK | SYMBOLS.keys() and not words & TARGET:
        return None if subject == {"missile"} and words & {"type", "id", "name"} else "missiles"
    return None


def fits_either_side(label: str) -> bool:
    """Return whether a label means a shooter's stock or a target's limit, by where it stands."""
    return keyword(label) in CAPACITY


def names_probability(label: str) -> bool:
    """Return whether a label speaks of the matrix: ``p``, ``Pk (%)``, ``killProb`` or ``survival``."""
    words = set(_tokens(label))
    subject = words - FILLER - SHOOTER - TARGET - {"shot", "percent", "pct", "chance", "rate"}
    known = PROBABILITY | SURVIVAL | {"q", "qij", "killprob", "killprobability"}
    return bool(subject) and subject <= known


def names_survival(label: str) -> bool:
    """Return whether a label says that the cells are chances of survival."""
    return names_probability(label) and not SURVIVAL.isdisjoint(_tokens(label))


def hints_at_survival(text: str) -> bool:
    """Return whether a title, or the symbol q or 1-p, suggests that the cells are chances of survival."""
    words = keyword(text)
    if (complement := _COMPLEMENT.search(text[:200])) and names_probability(complement[1]):
        return True
    spoken = re.search(
        r"(?:^|_)(?:(?:survival|miss)_(?:prob|matri|chance)"
        r"|(?:pr?|prob[a-z]*|chances?)_(?:of_)?(?:surviv|miss(?:_|$)))",
        words,
    )
    return words in ("q", "qij", "q_ij") or (spoken is not None and "kill" not in words)


def hints_at_counts(label: str) -> bool:
    """Return whether some part of a label speaks of stocks or limits."""
    is_quantity = quantity_of(label) not in (None, "value") and not is_symbol(label)
    return is_quantity or _COUNT_WORD.search(keyword(label)) is not None


def hints_at_values(label: str) -> bool:
    """Return whether some word of a label speaks of values."""
    return not VALUE.isdisjoint(_tokens(label))


def is_measure(label: str) -> bool:
    """Return whether a label names a measure, such as a cost or a threshold, rather than a fighter."""
    words = set(_tokens(label)) - FILLER - TARGET - SHOOTER
    is_priority_target = _tokens(label)[-1:] == ("target",)
    return (
        bool(words & (MEASURES | VALUE))
        and words <= MEASURES | VALUE | PROBABILITY
        and not is_priority_target
    )


def speaks_of_numbers(label: str) -> bool:
    """Return whether a label has a word for a probability, or only words for limits and measures."""
    words = set(_tokens(label)) - FILLER
    known = LEAST | MOST | MEASURES
    return stem(label) is None and len(label) > 1 and bool(words & PROBABILITY or (words and words <= known))


def hints_at_summary(label: str) -> bool:
    """Return whether some word of a label speaks of totals, means or the others combined."""
    return not (STATISTICS | COMBINATIONS).isdisjoint(_tokens(label))


def name_with_count(names: Sequence[str]) -> str | None:
    """Return a name that holds a count, as ``W1 (x2)`` does, unless such numbers only tell names apart."""
    bare = [_COUNT_IN_NAME.sub("", name).strip(" ()[]") for name in names]
    is_numbered = is_numbering(re.findall(r"[(\[](\d+)[)\]]", " ".join(names)))
    if is_numbered or not all(bare) or len(set(bare)) < len(bare):
        return None
    return next(filter(_COUNT_IN_NAME.search, names), None)


def roles_in(label: str) -> list[Role]:
    """Return the roles that a corner, a header or a key names, in order: ``Target / weapon`` names two."""
    roles: list[Role] = []
    for word in _tokens(label):
        if word in SHOOTER | PLATFORM or word == "w":
            roles.append("shooter")
        elif word in TARGET | LIKELY_TARGET - {"red"} or word == "t":
            roles.append("target")
        elif word not in FILLER | POSITIONS | PROBABILITY | {"vs", "x", "system", "num", "count"}:
            return []
    return list(dict.fromkeys(roles))


def first_role(label: str) -> Role | None:
    """Return the first of ``roles_in``, if there is one."""
    return next(iter(roles_in(label)), None)


def is_corner(label: str) -> bool:
    """Return whether a label can head a column of names."""
    return bool(roles_in(label)) or names_probability(label) or set(_tokens(label)) <= POSITIONS | {"0"}


def is_summary(label: str) -> bool:
    """Return whether a label is that of totals, means or notes, which are no part of the problem."""
    words = set(_tokens(label))
    return bool(words & STATISTICS) and words <= STATISTICS | PROBABILITY | SUMMARY_FILLER


def is_description(label: str) -> bool:
    """Return whether a label is that of text about each shooter or target, such as its type."""
    words = set(_tokens(label))
    return words <= DESCRIPTIONS | SHOOTER | TARGET | {"units"}


def is_label(label: str) -> bool:
    """Return whether a caption or a key says what the numbers after it are."""
    return bool(quantity_of(label) or names_probability(label) or len(roles_in(label)) == 1)


def stem(name: str) -> str | None:
    """Return ``w`` for ``W3``, an empty text for ``3``, and None for a name with no number."""
    found = _NUMBERED.fullmatch(unicodedata.normalize("NFKC", name[:100]))
    return keyword(found[1]) if found else None


def role_of_names(names: Sequence[str] | None, *, likely: bool = False) -> Role | None:
    """Return the role that most of the names spell out, as ``W1`` and ``Target B`` do.

    With ``likely``, words that may name either side count too, such as ``Missile 1`` and ``Red 2``.
    """
    shooter, target = SHOOTER | {"w"}, TARGET | {"t"}
    if likely:
        shooter, target = shooter | LIKELY_SHOOTER, target | LIKELY_TARGET
    sample = list(names or ())[:100]
    votes: Counter[Role] = Counter()
    for name in sample:
        words = keyword(re.sub(r"\d+", " ", unicodedata.normalize("NFKC", name))).split("_")
        spelt = {word for word in words if len(word) > 1 or (len(words) == 1 and stem(name))}
        if bool(spelt & shooter) != bool(spelt & target):
            votes["shooter" if spelt & shooter else "target"] += 1
    return next((role for role, count in votes.items() if 2 * count > len(sample)), None)


def in_order(names: Iterable[str]) -> list[str]:
    """Return each name once: by number if they are a series such as T1, T2, and else as they come."""
    found = list(dict.fromkeys(names))
    stems = set(map(stem, found))
    if len(stems) == 1 and None not in stems:
        found.sort(key=lambda name: int(re.findall(r"\d+", unicodedata.normalize("NFKC", name[:100]))[0]))
    return found
