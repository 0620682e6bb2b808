"""What the writer and the reader agree on."""

DCC = "https://ptb.de/dcc"
SI = "https://ptb.de/si"
MOST_BYTES = 32 * 2**20

OWN = "pbcore_"
"""Begins each `refType` for which PTB's examples have no word."""
DRAFT = f"{OWN}draft"
WEIGHTS = f"{OWN}weights"
OPEN_DOUBT = f"{OWN}open_doubt"
WEIGHT_PAPERS = {
    "certificate": "Certificate of the weights",
    "calibrated": "Day of their calibration",
    "due": "Last day on which it holds",
}
"""The identifications of the weights, which have a certificate of their own."""

NO_DATE = "0001-01-01"
NO_NUMBER = "not stated"
"""What stands in a draft where the schema allows no gap."""
