"""The former place of ``skyalloc.batch.read.study``."""

from skyalloc.batch.read.study import Study, bundled_studies, is_study, load_study

__all__ = ["Study", "bundled_studies", "is_study", "load_study"]
