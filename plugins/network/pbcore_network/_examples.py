"""The examples. All their readings are simulated."""

from pathlib import Path

from pbcore.plugin import Example

_FOLDER = Path(__file__).with_name("examples")

EXAMPLES = [
    Example(
        _FOLDER / "weighing.toml",
        "A balance's weights, weighed by substitution and put to use",
        files=["weighing.csv"],
    ),
    Example(
        _FOLDER / "dimensions.toml",
        "From the radii of a piston and its bore to a pressure",
        files=["dimensions.csv"],
    ),
    Example(
        _FOLDER / "network.toml",
        "Two routes to one balance, adjusted and put to use",
        files=["network-lab.toml", "network-first.csv", "network-second.csv"],
    ),
    Example(
        _FOLDER / "comparison.toml",
        "A comparison between five labs",
        files=["comparison.csv"],
    ),
    Example(
        _FOLDER / "impact.toml",
        "A gauge that only just passes, to save for pbcore impact",
        files=["impact-lab.toml", "impact.csv"],
    ),
]
