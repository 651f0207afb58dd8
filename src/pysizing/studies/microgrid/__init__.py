"""Operating policies for a microgrid, searched for revenue, emissions, reliability and ramping.

After section 5 of Liu, Reed and Anderson, "Stochastic Synthetic Data Generation for Electric Net
Load and Its Application". The search needs the `microgrid` extra; running a saved policy does not.
"""

from pysizing.studies.microgrid.dispatch import Dispatch
from pysizing.studies.microgrid.example import example_inputs
from pysizing.studies.microgrid.front import Front
from pysizing.studies.microgrid.objectives import Objectives, joint_front
from pysizing.studies.microgrid.parameters import Microgrid, Search
from pysizing.studies.microgrid.policy import Policy
from pysizing.studies.microgrid.study import run

__all__ = [
    "Dispatch",
    "Front",
    "Microgrid",
    "Objectives",
    "Policy",
    "Search",
    "example_inputs",
    "joint_front",
    "run",
]
