"""The kinds of finding of a characterisation."""

from pbcore.plugin import Code

MODEL_MISFIT = Code(
    "model-misfit",
    "The fitted instrument differs from the reference alike in every series, and by more than all "
    "other uncertainties explain. So the fit leaves out an effect, which biases what it finds.",
    "Look at the plot of the residuals. Add the input that is missing to find, or check the head "
    "and the inputs that you stated.",
)
IMPLAUSIBLE_FIT = Code(
    "implausible-fit",
    "A fit gives an input a value outside the range that its model calls plausible.",
    "Check the readings and their units, or find fewer inputs.",
)

CODES = (MODEL_MISFIT, IMPLAUSIBLE_FIT)
