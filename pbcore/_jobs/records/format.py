"""What marks a record. `record.schema.json` describes the rest."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

FORMAT = 3
KIND = "pbcore-record"


def checksum(record: Mapping[str, Any]) -> str:
    """The SHA-256 of all the rest. It catches damage; it is no signature."""
    body = {key: value for key, value in record.items() if key != "sha256"}
    return hashlib.sha256(
        json.dumps(body, sort_keys=True, separators=(",", ":")).encode()
    ).hexdigest()
