"""`pbcore verify`."""

import argparse
import functools

from pbcore._api import files, verification
from pbcore._api.full_registry import Registry
from pbcore._commands import console
from pbcore._commands.jobs import print_results
from pbcore._commands.targets import check_targets, write_all
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place


def verify(options: argparse.Namespace) -> int:
    registry, findings = Registry(), Findings()
    reports = list(dict.fromkeys(options.report))
    for path in reports:
        with findings.at(Place()):
            files.report_format(path, registry)
    check_targets(reports, [], findings)
    result, holds = verification.verify(registry.all("examples"), registry)
    write = functools.partial(files.write_report, result, registry=registry)
    status = write_all({path: functools.partial(write, path) for path in reports})
    print_results([result], options.json)
    return status if holds else console.FAILURE
