"""What the wind asks of a plant that keeps a firm supply, and the battery that tames its ramps.

After Chen and Zhao, "Generating synthetic wind speed scenarios using artificial neural networks
for probabilistic analysis of hybrid energy systems", section 4.
"""

from pysizing.studies.hybrid.modelled import example_inputs
from pysizing.studies.hybrid.parameters import Plant, PowerCurve, Turbine
from pysizing.studies.hybrid.result import Study
from pysizing.studies.hybrid.study import run, simulate

__all__ = ["Plant", "PowerCurve", "Study", "Turbine", "example_inputs", "run", "simulate"]
