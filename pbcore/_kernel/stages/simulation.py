"""Monte Carlo through all the stages of a job, in blocks that each have a seeded stream."""

import os
import secrets
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.sampling import Recipe, Samples
from pbcore._kernel.budgets.settings import MonteCarloSettings
from pbcore._kernel.budgets.tally import Block, Tally, kept_fraction
from pbcore._kernel.codes import MONTE_CARLO_UNSETTLED
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import InputError, Problem
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import Link, Path
from pbcore._kernel.stages import mixing
from pbcore._kernel.stages.first_order import Evaluated
from pbcore._kernel.stages.task import Task, outputs_by_path

_LARGEST_BLOCK = 131_072
_PILOT = 16_384
"""The first block runs alone, to find the tails, so it is a short one."""
_NUMBERS_IN_A_BLOCK = 2**22
_MOST_THREADS = 8

_Progress = Callable[[int, int | None], None]
_Key = tuple[str, Path]


class Simulation:
    def __init__(
        self,
        stages: Mapping[str, Evaluated],
        ledger: Ledger,
        settings: MonteCarloSettings,
        coverage: float,
    ) -> None:
        self._stages, self._settings, self._ledger = stages, settings, ledger
        self._recipe = Recipe(ledger, use_t=settings.type_a == "t")
        self._seed = secrets.randbits(32) if settings.seed is None else settings.seed
        self._estimates = {
            (name, path): e for name, stage in stages.items() for path, e in stage.estimates.items()
        }
        # The size depends on the job alone, so that a seed gives the same numbers on any machine.
        room = _NUMBERS_IN_A_BLOCK // (len(self._estimates) + len(ledger.sources) + 1)
        size = max(min(_LARGEST_BLOCK, room, (settings.trials or limits.TRIALS) // 12), 1024)
        pilot = min(size, _PILOT)
        least = min((e.coverage for e in self._estimates.values()), default=coverage)
        kept = 2 * min(kept_fraction(least, pilot), 1) * max(len(self._estimates), 1)
        most = min(limits.TRIALS, int(limits.KEPT_SAMPLES / kept))
        self._trials = settings.trials or most
        if self._trials > most:
            raise self._refusal(
                f"{len(self._estimates)} results allow {most} trials at most; ask for fewer"
            )
        if self._trials * (1 - coverage) < 20:
            raise self._refusal(
                f"this coverage needs {20 / (1 - coverage):.0f} trials at the very least; ask "
                "for more"
            )
        self._tallies: dict[_Key, Tally] = {}
        rest = max(self._trials - pilot, 0)
        ends = pilot + np.linspace(0, rest, -(-rest // size) + 1).round().astype(int)
        self._ends = [0, *ends.clip(max=self._trials).tolist()]

    def run(self, findings: Findings, progress: _Progress | None) -> None:
        """Give every estimate its `monte_carlo`."""
        for evaluated in self._stages.values():
            mixing.check_trials(evaluated.task, evaluated.estimates)
        threads = self._settings.threads or min(os.cpu_count() or 1, _MOST_THREADS)
        # Once glibc has seen one large array freed, it keeps freed memory for the next block
        # instead of handing it back to the system. That saves a third of the time of a short run.
        np.empty(3 * 2**20)
        pool = ThreadPoolExecutor(threads)
        try:
            if not self._tally(self._blocks(pool, 2 * threads), progress):
                message = f"stopped at the limit of {self._trials} trials, short of the tolerance"
                findings.warn(self._settings.place, message, MONTE_CARLO_UNSETTLED)
            self._finish(pool)
        finally:
            pool.shutdown(cancel_futures=True)

    def _tally(self, blocks: Iterator[dict[_Key, Block]], progress: _Progress | None) -> bool:
        """Whether the run came to its end, which an adaptive one does by settling."""
        for count, summaries in enumerate(blocks, start=1):
            for key, block in summaries.items():
                self._tallies[key].add(block)
            if progress:
                progress(self._ends[count], self._settings.trials)
            if self._settings.trials is None and all(t.settled for t in self._tallies.values()):
                return True
        return self._settings.trials is not None

    def _finish(self, pool: Executor) -> None:
        for (name, path), estimate in self._estimates.items():
            outcome = self._tallies[name, path].finish(self._seed, pool)
            self._stages[name].estimates[path] = attrs.evolve(estimate, monte_carlo=outcome)
            if not outcome.finite_variance:
                self._stages[name].task.stage.warn(
                    "Student's t with 2 or fewer degrees of freedom has no finite variance, so "
                    "Monte Carlo's u means nothing here (nor its mean, with 1); use its intervals",
                    code=MONTE_CARLO_UNSETTLED,
                )

    def _blocks(self, pool: Executor, ahead: int) -> Iterator[dict[_Key, Block]]:
        """The blocks in order, however the threads finish them."""
        yield self._block(0)
        running: deque[Future[dict[_Key, Block]]] = deque()
        for index in range(1, len(self._ends) - 1):
            running.append(pool.submit(self._block, index))
            if len(running) > ahead:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def _block(self, index: int) -> dict[_Key, Block]:
        size = self._ends[index + 1] - self._ends[index]
        arithmetic, blocks = Samples(self._recipe, self._seed, index, size), {}
        for name, evaluated in self._stages.items():
            try:
                with np.errstate(all="ignore"):
                    for path, number in _trials_of(evaluated.task, arithmetic):
                        samples = np.broadcast_to(number, size)
                        blocks[name, path] = self._summary((name, path), samples, index)
            except ArithmeticError:
                raise evaluated.task.stage.refusal(
                    "some Monte Carlo trials have no finite result; look for an uncertainty so "
                    "wide that it reaches impossible values"
                ) from None
        arithmetic.finish()
        return blocks

    def _summary(self, key: _Key, samples: np.ndarray, index: int) -> Block:
        if index == 0:
            estimate = self._estimates[key]
            self._tallies[key] = Tally(
                estimate, samples, self._settings.digits, self._has_variance(estimate)
            )
        return self._tallies[key].summarise(samples, self._ends[index])

    def _has_variance(self, estimate: Estimate) -> bool:
        sources = (self._ledger.sources[source] for source in estimate.dependence)
        return not any(self._recipe.is_student(source) and source.dof <= 2 for source in sources)

    def _refusal(self, message: str) -> InputError:
        return InputError(Problem(self._settings.place / "trials", message))


def _trials_of(task: Task, arithmetic: Samples) -> Iterator[tuple[Path, Number]]:
    numbers = task.stage.numbers_in(arithmetic, task.stage.indices)
    outputs = task.evaluate(numbers)
    numbers.release()
    for path, number in outputs_by_path(outputs):
        arithmetic.hand_on(Link.to(task.stage.identity, path), number)
        yield path, number
