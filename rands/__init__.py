"""Ranking and selection: which of several noisy simulated systems is best?

The names listed here are the public interface; the modules behind them may change.
"""

from rands.bayes.posterior import Posterior
from rands.bayes.prior import Prior
from rands.constants.dunnett import dunnett_g
from rands.constants.rinott import rinott_h, rinott_pcs
from rands.errors import InputError, SimulationError
from rands.laboratory.compare import compare
from rands.laboratory.configuration import Configuration
from rands.laboratory.plot import plot_comparison
from rands.laboratory.recommend import recommend
from rands.laboratory.recommendation import Recommendation
from rands.procedures.alignment import alignment_probability
from rands.procedures.budgeted.chick_inoue import ChickInoue
from rands.procedures.budgeted.equal_allocation import EqualAllocation
from rands.procedures.budgeted.knowledge_gradient import KnowledgeGradient
from rands.procedures.budgeted.multiple_comparisons import MultipleComparisons
from rands.procedures.budgeted.ocba import OCBA
from rands.procedures.budgeted.ocba_m import OCBAm
from rands.procedures.budgeted.sequential_halving import SequentialHalving
from rands.procedures.budgeted.top_two_thompson import TopTwoThompson
from rands.procedures.large.budget_knockout import BudgetKnockout
from rands.procedures.large.gsp import GSP
from rands.procedures.large.knockout import Knockout
from rands.procedures.sequential.auto import Auto
from rands.procedures.sequential.bayesian import Bayesian
from rands.procedures.sequential.biz import BIZ
from rands.procedures.sequential.envelope import Envelope
from rands.procedures.sequential.kn import KN
from rands.procedures.sequential.kn_plus_plus import KNPlusPlus
from rands.procedures.sequential.versus_standard import VersusStandard
from rands.procedures.staged.bechhofer import Bechhofer
from rands.procedures.staged.dudewicz_dalal import DudewiczDalal
from rands.procedures.staged.nelson_matejcik import NelsonMatejcik
from rands.procedures.staged.nsgs import NSGS
from rands.procedures.staged.relative_precision import RelativePrecision, replications_needed
from rands.procedures.staged.rinott import Rinott
from rands.procedures.staged.subset_selection import SubsetSelection
from rands.protocol.guarantee import Guarantee
from rands.protocol.procedure import Decision, Procedure, Steps
from rands.protocol.sample import Sample
from rands.reading.formats.journal import read_journal
from rands.reporting.result import Result
from rands.running.analyze import analyze, posterior
from rands.running.experiment import Experiment
from rands.running.model import vectorized
from rands.running.program import Program
from rands.running.select import select
from rands.running.streams import stream

__version__ = "0.1.0"

__all__ = [
    "BIZ",
    "GSP",
    "KN",
    "NSGS",
    "OCBA",
    "Auto",
    "Bayesian",
    "Bechhofer",
    "BudgetKnockout",
    "ChickInoue",
    "Configuration",
    "Decision",
    "DudewiczDalal",
    "Envelope",
    "EqualAllocation",
    "Experiment",
    "Guarantee",
    "InputError",
    "KNPlusPlus",
    "Knockout",
    "KnowledgeGradient",
    "MultipleComparisons",
    "NelsonMatejcik",
    "OCBAm",
    "Posterior",
    "Prior",
    "Procedure",
    "Program",
    "Recommendation",
    "RelativePrecision",
    "Result",
    "Rinott",
    "Sample",
    "SequentialHalving",
    "SimulationError",
    "Steps",
    "SubsetSelection",
    "TopTwoThompson",
    "VersusStandard",
    "alignment_probability",
    "analyze",
    "compare",
    "dunnett_g",
    "plot_comparison",
    "posterior",
    "read_journal",
    "recommend",
    "replications_needed",
    "rinott_h",
    "rinott_pcs",
    "select",
    "stream",
    "vectorized",
]
