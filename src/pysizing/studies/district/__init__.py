"""How many homes should have each type of generator, and whether hourly data is enough to tell.

After Kools and Phillipson, "Data granularity and the optimal planning of distributed generation".
"""

from pysizing.studies.district.home import StepComparison, StepSizing, size_by_step
from pysizing.studies.district.modelled import example_inputs, micro_chp
from pysizing.studies.district.parameters import District, Generator, Search, Store
from pysizing.studies.district.result import Plan, Study
from pysizing.studies.district.study import run

__all__ = [
    "District",
    "Generator",
    "Plan",
    "Search",
    "StepComparison",
    "StepSizing",
    "Store",
    "Study",
    "example_inputs",
    "micro_chp",
    "run",
    "size_by_step",
]
