"""Turn the user's own command into one that would tell the methods apart."""

from collections.abc import Collection, Mapping, Sequence

from allocation.heuristics.additions import BY_PRESET
from skyalloc.batch.judge.wording import command_line, listed
from skyalloc.batch.store.records import Contender, Design

_ALIASES = {"--preset": "--presets", "--solvers": "--allocators"}
_FOLDER_SWITCHES = ("--fresh", "--extend", "--retry-failed")
_SETTING_FLAGS = ("--set", "--sweep")
_SEARCH_ALONE = BY_PRESET["search"].model_dump(include={"repair", "greedy_start", "polish", "auctions"})


def suggest_search(design: Design, contenders: Sequence[Contender], purpose: str) -> str:
    """Suggest the preset ``search``, and undo any setting that would keep it from its work."""
    typed = _options(design.command)
    contrary = [
        key
        for key, wanted in _SEARCH_ALONE.items()
        if any(each.parameters.get(key, wanted) != wanted for each in contenders)
    ]
    given = [key for key in contrary if any(key in each.settings for each in contenders)]
    typed_keys = {_setting_name(value) for flag, value in typed if flag in _SETTING_FLAGS}
    # An entry of a study may name its own preset, which --presets leaves alone and --set does not.
    instances = {instance.source for instance in design.instances}
    from_study = all(flag != "--allocators" for flag, _ in typed) and any(
        value is None and word not in instances and _is_study_name(word) for word, value in typed
    )
    untyped = [key for key in given if key not in typed_keys]
    settings = {key: _SEARCH_ALONE[key] for key in (contrary if from_study else untyped)}
    if from_study:
        purpose += f", take {listed(['preset', *untyped])} out of any entry of the study's allocators. Then"
    else:
        purpose += ","
    return _suggest(design, purpose, {"presets": "search"}, settings, given)


def suggest(design: Design, purpose: str, **keys: str | int) -> str:
    """Suggest the same batch with other values for some of a study's keys."""
    return _suggest(design, f"{purpose},", keys, {}, ())


def _suggest(
    design: Design,
    opening: str,
    keys: Mapping[str, str | int],
    settings: Mapping[str, bool],
    unset: Collection[str],
) -> str:
    """Return a sentence, with the command on a second line if the user's own is known."""
    added = [word for key, value in keys.items() for word in (f"--{key}", str(value))]
    added += [word for key, value in settings.items() for word in ("--set", f"{key}={str(value).lower()}")]
    if not design.command:
        keywords = {**keys, "settings": dict(settings)} if settings else keys
        call = ", ".join(f"{key}={value!r}" for key, value in keywords.items())
        return f"{opening} run it again in a new folder with {command_line(added)} (in Python, {call})."
    # Without --out, the new batch gets a folder of its own.
    replaced = {"--out", *_FOLDER_SWITCHES, *(f"--{key}" for key in keys if key != "generate")}
    # --generate adds to those typed. One of the same size goes, as a scenario may not be given twice.
    added_size = str(keys.get("generate", "")).partition(":")[0]
    end = design.command.index("--") if "--" in design.command else len(design.command)
    kept = [
        word
        for flag, value in _options(design.command[:end])
        if flag not in replaced
        and not (flag == "--generate" and (value or "").partition(":")[0] == added_size)
        and not (flag in _SETTING_FLAGS and _setting_name(value) in {*unset, *settings})
        for word in (flag, value)
        if word is not None
    ]
    return f"{opening} run:\n{command_line(['skyalloc', 'batch', *kept, *added, *design.command[end:]])}"


def _options(command: Sequence[str]) -> list[tuple[str, str | None]]:
    """Pair each flag that a suggestion may replace with its value. Any other word stands alone."""
    valued = ("--out", "--presets", "--allocators", "--evaluations", "--generate", *_SETTING_FLAGS)
    words = iter(command)
    options: list[tuple[str, str | None]] = []
    for word in words:
        flag, joined, value = word.partition("=")
        if (flag := _ALIASES.get(flag, flag)) in valued:
            options.append((flag, value if joined else next(words, "")))
        else:
            options.append((word, None))
    return options


def _is_study_name(word: str) -> bool:
    """Judge by the name alone, since a report may be written far from the study's file."""
    return word.lower().endswith((".yaml", ".yml", ".json"))


def _setting_name(pair: str | None) -> str:
    return (pair or "").partition("=")[0].strip().lower().replace("-", "_")
