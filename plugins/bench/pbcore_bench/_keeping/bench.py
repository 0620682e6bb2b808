"""A job at the bench: its state on disk, and each thing that the operator can do to it."""

import contextlib
import datetime
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from filelock import FileLock

from pbcore import Job, Registry
from pbcore.plugin import Form, FormRow
from pbcore_bench._keeping import disk, edits
from pbcore_bench._keeping.job_text import JobText
from pbcore_bench._keeping.journal import Event, Journal
from pbcore_bench._keeping.left_out import LeftOut, excluded
from pbcore_bench._keeping.refusals import RefusedError, StaleError


@attrs.frozen
class State:
    """A stage's form, and the `revision` of the files that it was read from."""

    form: Form
    revision: str


class Bench:
    def __init__(self, job: Path, registry: Registry) -> None:
        self.job, self.registry = job.resolve(), registry
        self.journal = Journal(self.job)
        self._states: dict[str, State] = {}
        self._threads = threading.RLock()
        name = disk.digest(os.fsencode(self.job))[:16]
        self._servers = FileLock(Path(tempfile.gettempdir(), f"pbcore-bench-{name}.lock"))

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        """One request at a time, also where two servers have been started on one job."""
        with self._threads, self._servers:
            yield

    def new_job(self) -> Job:
        return Job(self.job, registry=self.registry)

    def state(self, stage: str | None) -> State:
        known = self._states.get(stage or "")
        if known and known.revision == self._revision(known.form):
            return known
        # The revision comes first, so that a change during the reading makes the state stale.
        form = known.form if known else self.new_job().form(stage)
        revision = self._revision(form)
        state = self._states[form.stage] = State(self.new_job().form(form.stage), revision)
        return state if set(state.form.paths) == set(form.paths) else self.state(form.stage)

    def events(self, stage: str) -> list[Event]:
        return [event for event in self.journal.events() if event.stage == stage]

    def stated(self, form: Form) -> dict[str, Any]:
        """The stage's keys, as its file writes them. None are known if the page cannot edit it."""
        try:
            return self._job_text(form).get("stages", form.stage)
        except RefusedError:
            return {}

    def rows(self, form: Form) -> list[FormRow]:
        """The form's rows, and those that the page left out of it."""
        unread = LeftOut(form, self.stated(form)).unread_rows(self.events(form.stage))
        return sorted([*form.rows, *unread], key=lambda row: row.number)

    def typed_before(self, stage: str) -> list[str]:
        """The latest numbers, which show the operator's decimal mark."""
        numeric = [field.key for field in self.state(stage).form.fields if field.kind == "number"]
        entries = [event.typed for event in self.events(stage) if event.action == "add"]
        return [typed[key] for typed in entries[-3:] for key in numeric if key in typed]

    def perform(self, event: Event, revision: str) -> None:
        """Make a change to the files that the page showed. One that is sent again is made once."""
        if any(_is_again(event, made) for made in self.events(event.stage)):
            return
        state = self.state(event.stage)
        if state.revision != revision:
            raise StaleError
        actions = {
            "add": self._add,
            "correct": self._correct,
            "leave-out": self._leave_out,
            "take-back": self._take_back,
            "copy": self._copy,
            "plan": self._set_plan,
            "occasion": self._set_occasion,
            "particulars": self._set_particulars,
        }
        try:
            actions[event.action](state, event)
        except OSError as error:
            name = Path(error.filename2 or error.filename or self.job).name
            raise RefusedError(
                f"Not saved: cannot write {name} ({error.strerror}). Close any program that holds "
                "it, and save again."
            ) from None

    def _add(self, state: State, event: Event) -> None:
        edit = self._editor(state.form).add(event.typed)
        self._commit(state, attrs.evolve(event, row=edit.form.rows[-1].number), edit)

    def _correct(self, state: State, event: Event) -> None:
        row = _row(self.rows(state.form), event)
        if row not in state.form.rows:
            raise RefusedError("Take the row back in first, and then correct it.")
        old = row.cells
        typed = {key: text for key, text in event.typed.items() if text.strip() != old.get(key)}
        if not typed:
            raise RefusedError("Nothing is changed yet.")
        edit = self._editor(state.form).correct(event.row, typed)
        self._commit(state, attrs.evolve(event, was={key: old[key] for key in typed}), edit)

    def _leave_out(self, state: State, event: Event) -> None:
        form = state.form
        event = attrs.evolve(event, was=_row(form.rows, event).cells)
        self._set_keys(form, event, LeftOut(form, self.stated(form)).keys_with(event.row))

    def _take_back(self, state: State, event: Event) -> None:
        form = state.form
        number = _row(self.rows(form), event).number
        self._set_keys(form, event, LeftOut(form, self.stated(form)).keys_without(number))

    def _copy(self, state: State, event: Event) -> None:
        self._commit(state, event, self._editor(state.form).copy())

    def _set_plan(self, state: State, event: Event) -> None:
        form, typed = state.form, event.typed
        plan = self.stated(form).get("plan", {})
        series = typed.get("series", "")
        plan |= {
            "targets": {key: typed.get(key, "") for key in ("from", "to", "step")},
            "series": int(series) if series.isascii() and series.isdigit() else series,
        }
        tried = self.new_job().set(f"stages.{form.stage}.plan", plan).form(form.stage)
        if not tried.plan:
            new = [problem for problem in tried.problems if problem not in form.problems]
            raise RefusedError(" ".join(f"Not saved: {problem.message}." for problem in new))
        self._set_keys(form, event, {"plan": plan})

    def _set_occasion(self, state: State, event: Event) -> None:
        """The day of the work, and why a standard was used outside its dates."""
        stated = self.stated(state.form)
        old = {key: str(stated.get(key, "")) for key in ("date", "departure") if key in event.typed}
        new = {key: text for key in old if (text := event.typed[key].strip()) != old[key]}
        keys: dict[str, Any] = {key: text or None for key, text in new.items()}
        if keys.get("date"):
            keys["date"] = _day(new["date"])
        if keys:
            self._set_keys(state.form, attrs.evolve(event, was={k: old[k] for k in keys}), keys)

    def _set_particulars(self, state: State, event: Event) -> None:
        editable = {p.key: p.text for p in state.form.particulars if p.file in (None, self.job)}
        typed = {key: text.strip() for key, text in event.typed.items() if key in editable}
        changed = {
            key: text or None for key, text in typed.items() if text != editable[key].strip()
        }
        if changed:
            event = attrs.evolve(event, was={key: editable[key] for key in changed})
            self.journal.commit(event, JobText(self.job).changed(("certificate",), changed))

    def _commit(self, state: State, event: Event, edit: edits.Edit) -> None:
        if state.revision != self._revision(state.form):
            raise StaleError
        if edit.moves:
            self._move(state.form, event, edit)
            return
        revision = self._revision(edit.form, edit.change)
        self.journal.commit(event, edit.change)
        self._states[event.stage] = State(edit.form, revision)

    def _move(self, form: Form, event: Event, edit: edits.Edit) -> None:
        """Write a new table. It counts from the moment that the job names it."""
        table, home = edit.change.path, (form.file or self.job).parent
        keys: dict[str, Any] = {"points": Path(os.path.relpath(table, home)).as_posix()}
        keys |= {"exclude": sorted(excluded(edit.form)) or None}
        event = attrs.evolve(event, was={"points": form.table.name} if form.table else {})
        disk.write(edit.change)
        try:
            self._set_keys(form, event, keys)
        except (OSError, RefusedError):
            table.unlink()
            raise

    def _set_keys(self, form: Form, event: Event, keys: Mapping[str, Any]) -> None:
        self.journal.commit(event, self._job_text(form).changed(("stages", form.stage), keys))

    def _job_text(self, form: Form) -> JobText:
        return JobText(form.file or self.job)

    def _editor(self, form: Form) -> edits.Editor:
        return edits.Editor(self.job, self.registry, form, self.typed_before(form.stage))

    def _revision(self, form: Form, change: disk.FileChange | None = None) -> str:
        """The hash of all that a form was read from, as it is or as a `change` will leave it."""
        paths: Sequence[Path] = sorted({self.job, *form.paths, form.table or self.job})
        contents = (
            change.new if change and path == change.path else disk.content_of(path)
            for path in paths
        )
        return disk.digest(" ".join(map(disk.digest, contents)).encode())


def _is_again(event: Event, made: Event) -> bool:
    return (event.id, event.action, event.typed) == (made.id, made.action, made.typed)


def _row(rows: Sequence[FormRow], event: Event) -> FormRow:
    """The row that an event changes, for which it must give a reason."""
    if not event.reason.strip():
        raise RefusedError(at_fields={"reason": "say why; it stays on record"})
    for row in rows:
        if row.number == event.row:
            return row
    raise StaleError


def _day(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        message = f"write the year, the month and the day, as in {datetime.date.today()}"
        raise RefusedError(at_fields={"date": message}) from None
