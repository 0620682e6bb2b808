"""The formats of workbooks. Each gives only the filled cells, so a stray one costs nothing.

They keep what a reader of values alone would lose: errors, formulas without a value, per cent
formats, merged cells and hidden sheets.
"""
