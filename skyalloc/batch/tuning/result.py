"""What ``tune`` returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from skyalloc.batch.report.result import BatchResult


@dataclass(frozen=True, repr=False)
class TuningResult:
    """The settings that tuning found, and how they do on instances that it did not train on.

    Attributes:
        settings: For each allocator that was tuned, the best value of each tuned setting.
        batch: The study of each allocator before and after, on the held-out instances.
        study_file: That study as a file. It is None if Python objects were given, which no file can name.
        trials: How many proposals each allocator was given.
        training: The names of the instances that were trained on.
        cautions: What limits the result, such as too few instances.
    """

    settings: dict[str, dict[str, Any]]
    batch: "BatchResult"
    study_file: Path | None
    trials: int
    training: list[str]
    cautions: list[str]

    @property
    def held_out(self) -> list[str]:
        """The names of the instances that the result is measured on."""
        return [instance.name for instance in self.batch.design.instances]

    def __repr__(self) -> str:
        return f"<TuningResult in {self.batch.path}: {self.settings}>"
