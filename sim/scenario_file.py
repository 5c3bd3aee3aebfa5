"""The released path of the functions that read and write scenario files."""

from sim.scenario.file import load_scenario, save_scenario, scenario_path

__all__ = ["load_scenario", "save_scenario", "scenario_path"]
