"""The choice of a workbook's sheet."""

from collections.abc import Callable

import attrs

from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place, UnfitError, listed, unknown
from pbcore._tables.books.book import Tab
from pbcore._tables.cell_codes import OTHER_SHEET


@attrs.frozen
class SheetChoice:
    """`fitness` is about the number of known headings. It refuses a sheet that is damaged."""

    file: str
    tabs: list[Tab]
    fitness: Callable[[Tab], float]
    findings: Findings

    def named(self, sheet: str | int) -> Tab:
        named = [t for t in self.tabs if t.name.strip().casefold() == str(sheet).strip().casefold()]
        tab = self._numbered(sheet) if isinstance(sheet, int) and sheet > 0 else None
        names = [tab.name + " (hidden)" * tab.hidden for tab in self.tabs if not tab.is_chart]
        if (tab := tab or next(iter(named), None)) is None:
            raise UnfitError(unknown("sheet", sheet, names, "The workbook has"))
        if tab.is_chart:
            raise UnfitError(f"sheet {sheet} is a chart; name one of {listed(names)}")
        return tab

    def _numbered(self, number: int) -> Tab | None:
        """A number counts the tabs that the user sees, unless only another count finds a table."""
        visible = [tab for tab in self.tabs if not tab.hidden]
        counts = {"": visible, "with the hidden sheets": self.tabs}
        if any(tab.is_chart and not tab.name for tab in visible):  # In xls, 1.1 passed over them.
            counts["without the charts"] = [tab for tab in visible if not tab.is_chart]
        ways: dict[Tab, str] = {}
        for way, tabs in counts.items():
            if number <= len(tabs):
                ways.setdefault(tabs[number - 1], way)
        fitting = [tab for tab in ways if len(ways) == 1 or self._score(tab)] or list(ways)[:1]
        if not fitting:
            return None
        chosen, *others = fitting
        if rivals := [tab for tab in others if not tab.hidden]:
            self._warn(
                f'sheet {number} is taken to be "{chosen.name}", but {ways[rivals[0]]} it would be '
                f'"{rivals[0].name}"'
            )
        elif hidden := [tab for tab in fitting if tab.hidden]:
            other = "" if chosen.hidden else f'"{chosen.name}", and not '
            self._warn(f'sheet {number} is taken to be {other}the hidden "{hidden[0].name}"')
        return chosen

    def only(self) -> Tab:
        """The one visible sheet with known headings."""
        sheets = [tab for tab in self.tabs if not tab.is_chart]
        visible = [tab for tab in sheets if not tab.hidden]
        if len(sheets) == len(visible) == 1:
            return sheets[0]
        scores = {tab: self._score(tab) for tab in sheets}
        # A cover sheet may have a key's name among its particulars.
        least = 0.9 if any((scores[tab] or 0) >= 0.9 for tab in visible) else 0.01
        fitting = [tab for tab in visible if (scores[tab] or 0) >= least]
        hidden = [tab.name for tab in sheets if tab.hidden and (scores[tab] or 0) >= least]
        damaged = [tab for tab in visible if scores[tab] is None]
        example = f'as in {{ file = "{self.file}", sheet = "{{}}" }}'
        if len(fitting) > 1:
            raise UnfitError(
                f"several sheets could be meant ({listed(tab.name for tab in fitting)}); choose "
                f"one, {example.replace('{}', fitting[0].name)}"
            )
        if hidden and not fitting:
            raise UnfitError(
                f"only a hidden sheet has known headings ({listed(hidden)}); map the headings of "
                f'the visible one with "columns", or name the hidden one, '
                f"{example.replace('{}', hidden[0])}"
            )
        if not visible:
            raise UnfitError("the workbook has no visible sheet; save it again as xlsx")
        chosen = (fitting or damaged or visible)[0]
        if hidden:
            self._warn(f'sheet "{chosen.name}" is read, and not the hidden {listed(hidden)}')
        if fitting and damaged:
            names = listed(tab.name for tab in damaged)
            self._warn(f'sheet "{chosen.name}" is read, and not the unreadable {names}')
        return chosen

    def _score(self, tab: Tab) -> float | None:
        try:
            return self.fitness(tab)
        except UnfitError:
            return None

    def _warn(self, message: str) -> None:
        self.findings.warn(Place(self.file), f'{message}; give its name under "sheet"', OTHER_SHEET)
