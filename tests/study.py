"""How often U covers the truth in a regime, from few trials and with a known standard error.

Some errors leave no trace in the data. That of the reference, for one, moves a result and leaves
its U alone. A regime draws those as `unseen`, and they are then left at zero. Given all else, a
result covers with a probability that follows from the normal distribution. The mean of those
probabilities is the coverage, and it scatters far less than a count of hits does.
"""

import functools

import attrs
import numpy as np
from scipy.special import ndtr


class Draws:
    """One trial's random numbers. Its unseen ones are zero, but for the one numbered `raised`.

    With `draw_all` they are random too, as in a plain count.
    """

    def __init__(self, seed, raised=None, draw_all=False):
        generator = np.random.default_rng(seed)
        self.normal, self.uniform = generator.normal, generator.uniform
        self._raised, self._draw_all, self.unseen_count = raised, draw_all, 0

    def unseen(self, deviation=1.0):
        """A normal error that moves each result in proportion, and changes no U."""
        self.unseen_count += 1
        if self._draw_all:
            return self.normal(0, deviation)
        return deviation * (self.unseen_count - 1 == self._raised)

    def vector(self, covariance, unseen):
        """Normal errors with this covariance, whose parts along these columns are unseen."""
        root = np.linalg.cholesky(covariance)
        basis = np.linalg.qr(np.linalg.solve(root, unseen))[0]
        standard = self.normal(0, 1, len(root))
        along = np.array([self.unseen() for _ in basis.T])
        return root @ (standard + basis @ (along - basis.T @ standard))


def trial(regime, draws):
    """The error and the U of each of the regime's results, and the codes of its findings."""
    pairs, findings = regime(draws)
    errors, widths = np.array([(found.value - truth, found.U) for found, truth in pairs]).T
    return errors, widths, {finding.code for finding in findings}


@functools.cache
def _numbered_trial(regime, seed, number, draw_all):
    """A longer study begins with the trials of a shorter one."""
    return trial(regime, Draws([seed, number], draw_all=draw_all))


@functools.cache
def unseen_deviations(regime, seed):
    """The standard deviation that the unseen errors give each result, from a run with each.

    Also gives the largest part by which any of them changed a U, which must be next to nothing.
    """
    errors, widths, _ = trial(regime, plain := Draws(seed))
    raised = [trial(regime, Draws(seed, index)) for index in range(plain.unseen_count)]
    deviations = np.linalg.norm([moved - errors for moved, _, _ in raised], axis=0)
    return deviations, max(abs(other / widths - 1).max() for _, other, _ in raised)


@attrs.frozen
class Study:
    """`errors` and `widths` have a row a trial and a column a result."""

    errors: np.ndarray
    widths: np.ndarray
    unseen: np.ndarray
    codes: list[set[str]]

    @classmethod
    def of(cls, regime, trials, seed=0, draw_all=False):
        runs = [_numbered_trial(regime, seed, n, draw_all) for n in range(trials)]
        errors, widths, codes = zip(*runs, strict=True)
        unseen = 0.0 if draw_all else unseen_deviations(regime, seed)[0]
        return cls(np.array(errors), np.array(widths), unseen, list(codes))

    @property
    def _chances(self):
        with np.errstate(divide="ignore"):
            upper, lower = ((side * self.widths - self.errors) / self.unseen for side in (1, -1))
        return 100 * (ndtr(upper) - ndtr(lower))

    @property
    def coverage(self):
        """In per cent, for each result."""
        return self._chances.mean(axis=0)

    @property
    def deviation(self):
        """That of one trial's figure, in points. For a plain count at 95 % it is 21.8."""
        return self._chances.std(axis=0, ddof=1)

    @property
    def standard_error(self):
        return self.deviation / np.sqrt(len(self.errors))

    def part_with(self, code):
        return np.mean([code in codes for codes in self.codes])
