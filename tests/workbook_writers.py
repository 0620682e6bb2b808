"""A model of a sheet, and a writer of it for each format of workbook."""

import struct
import zipfile
from xml.sax.saxutils import escape, quoteattr

import attrs
import xlsxwriter
import xlwt


@attrs.frozen
class PerCent:
    fraction: float

    def __str__(self):
        return f"{self.fraction * 100:g}%"


@attrs.frozen
class Formula:
    """With no `value`, it is stored as a script stores it."""

    text: str
    value: object = None

    def __str__(self):
        return f"={self.text}" if self.value is None else str(self.value)


@attrs.frozen
class Formatted:
    """A number whose format shows it divided by `scale`, and with a unit."""

    number: float
    unit: str = ""
    scale: int = 1
    shape: str = "plain"

    @property
    def code(self):
        digits = "0.000E+00" if self.shape == "scientific" else "0.000"
        section = digits + "," * (len(str(self.scale)) // 3) + f'" {self.unit}"' * bool(self.unit)
        return {
            "signed": rf"\+{section};\-{section}",
            "conditional": f'[>=1000000000]0,,," t";{section}',
        }.get(self.shape, section)

    def __str__(self):
        return f"{self.number / self.scale:.10g} {self.unit}".strip()


@attrs.frozen
class Struck:
    cell: object


@attrs.frozen
class Rich:
    """Each run is a text with its font: "", "struck", "raised" or "lowered"."""

    runs: tuple

    def __str__(self):
        return "".join(text for text, _ in self.runs)


FONTS = ("", "struck", "raised", "lowered")
ERROR = Formula("1/0", "#DIV/0!")
EMPTY_TEXT = Formula('""', "")


@attrs.frozen
class Page:
    """`rows` is a list, or maps indices to rows. `merged` holds (top, left, bottom, right).

    Rows and columns count from 0. The `flat_rows` have no height.
    """

    rows: object
    name: str = "Run"
    merged: tuple = ()
    hidden: bool = False
    hidden_rows: tuple = ()
    flat_rows: tuple = ()
    hidden_columns: tuple = ()

    def cells(self):
        rows = self.rows.items() if isinstance(self.rows, dict) else enumerate(self.rows)
        return [(r, c, cell) for r, row in rows for c, cell in enumerate(row) if cell != ""]


def _styled(cell):
    """The value that a cell stores, the code of its format, and whether it is struck through."""
    if isinstance(cell, Struck):
        return *_styled(cell.cell)[:2], True
    if isinstance(cell, PerCent):
        return cell.fraction, "0.000%", False
    return (
        (cell.number, cell.code, False) if isinstance(cell, Formatted) else (cell, "General", False)
    )


def _is_from_script(pages):
    cells = (cell for page in pages for *_, cell in page.cells())
    return any(isinstance(cell, Formula) and cell.value is None for cell in cells)


def write_xlsx(path, pages):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        book.calc_on_load = _is_from_script(pages)
        fonts = {"struck": {"font_strikeout": True}, "raised": {"font_script": 1}}
        fonts["lowered"] = {"font_script": 2}
        for page in pages:
            sheet = book.add_worksheet(page.name)
            for area in page.merged:
                sheet.merge_range(*area, "")
            for r, c, written in page.cells():
                cell, code, is_struck = _styled(written)
                style = book.add_format({"num_format": code, "font_strikeout": is_struck})
                if isinstance(cell, Formula):
                    sheet.write_formula(
                        r, c, cell.text, style, 0 if cell.value is None else cell.value
                    )
                elif isinstance(cell, Rich):
                    runs = [(book.add_format(fonts.get(font)), text) for text, font in cell.runs]
                    sheet.write_rich_string(r, c, *(part for run in runs for part in run))
                else:
                    sheet.write(r, c, cell, style)
            for r in page.hidden_rows:
                sheet.set_row(r, options={"hidden": True})
            for r in page.flat_rows:
                sheet.set_row(r, 0.01)
            for c in page.hidden_columns:
                sheet.set_column(c, c, options={"hidden": True})
            sheet.hide() if page.hidden else sheet.activate()


@attrs.frozen
class _Calculated:
    """A formula with its value, which xlwt does not write by itself."""

    row: int
    column: int
    style: int
    cell: Formula

    def get_biff_data(self):
        body = struct.pack("<3HdHI", self.row, self.column, self.style, self.cell.value, 0, 0)
        body += xlwt.Formula(self.cell.text).rpn()
        return struct.pack("<HH", 6, len(body)) + body


def write_xls(path, pages):
    book = xlwt.Workbook(style_compression=2)
    fonts = {"": "", "struck": "struck_out on", "raised": "escapement superscript"}
    fonts["lowered"] = "escapement subscript"
    for page in pages:
        sheet = book.add_sheet(page.name, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for top, left, bottom, right in page.merged:
            sheet.merge(top, bottom, left, right)
        for r, c, written in page.cells():
            cell, code, is_struck = _styled(written)
            style = xlwt.easyxf("font: struck_out on" * is_struck, code)
            if cell == ERROR:
                sheet.row(r).set_cell_error(c, 0x07)
            elif isinstance(cell, Formula) and isinstance(cell.value, int | float):
                sheet.row(r).insert_cell(c, _Calculated(r, c, book.add_style(style), cell))
            elif isinstance(cell, Formula):
                sheet.write(r, c, cell.value or xlwt.Formula(cell.text))
            elif isinstance(cell, Rich):
                sheet.write_rich_text(r, c, [(t, xlwt.easyfont(fonts[f])) for t, f in cell.runs])
            else:
                sheet.write(r, c, cell, style)
        for line in (*map(sheet.row, page.hidden_rows), *map(sheet.col, page.hidden_columns)):
            line.hidden = True
        for line in map(sheet.row, page.flat_rows):
            line.height, line.height_mismatch = 0, True
    book.save(path)


_ODS_STYLES = """
<style:style style:name="True" style:family="table">
<style:table-properties table:display="false"/></style:style>
<style:style style:name="flat" style:family="table-row">
<style:table-row-properties style:row-height="0.001cm"/></style:style>
<style:style style:name="struck" style:family="text">
<style:text-properties style:text-line-through-style="solid"/></style:style>
<style:style style:name="raised" style:family="text">
<style:text-properties style:text-position="super 58%"/></style:style>
<style:style style:name="lowered" style:family="text">
<style:text-properties style:text-position="sub 58%"/></style:style>
"""
_ODS_SPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in [
        *((name, name) for name in ("office", "table", "style", "text", "of")),
        ("number", "datastyle"),
    ]
)


def _ods_cell(cell):
    if cell == ERROR:
        kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        return f'table:formula="of:=1/0" {kind}><text:p>#DIV/0!</text:p>'
    if isinstance(cell, Formula):
        rest = {None: ">", "": "><text:p/>"}.get(cell.value) or _ods_cell(cell.value)
        return f"table:formula={quoteattr('of:=' + cell.text)} {rest}"
    if isinstance(cell, Rich):
        spans = (f'<text:span text:style-name="{f}">{escape(t)}</text:span>' for t, f in cell.runs)
        return f'office:value-type="string"><text:p>{"".join(spans)}</text:p>'
    if isinstance(cell, str):
        return f'office:value-type="string"><text:p>{escape(cell)}</text:p>'
    kind = "percentage" if isinstance(cell, PerCent) else "float"
    return f'office:value-type="{kind}" office:value="{_styled(cell)[0]}"><text:p>{cell}</text:p>'


def _ods_style(name, cell, is_struck):
    def section(name, sign, scale, unit, maps=""):
        tag = "scientific-number" if cell.shape == "scientific" else "number"
        return (
            f'<number:number-style style:name="{name}"><number:text>{sign}</number:text>'
            f'<number:{tag} number:decimal-places="3" number:display-factor="{scale}"/>'
            f"<number:text> {unit}</number:text>{maps}</number:number-style>"
        )

    numbers = ""
    if isinstance(cell, Formatted):
        usual = cell.scale, cell.unit
        condition, *first = (1e9, "", 10**9, "t") if cell.shape != "signed" else (0, "+", *usual)
        maps = (
            f'<style:map style:condition="value()>={condition}" style:apply-style-name="P{name}"/>'
        )
        maps *= cell.shape in ("signed", "conditional")
        numbers = section(f"P{name}", *first)
        numbers += section(f"N{name}", "-" * (cell.shape == "signed"), *usual, maps)
    line = '<style:text-properties style:text-line-through-style="solid"/>' * is_struck
    return (
        f'{numbers}<style:style style:name="{name}" style:family="table-cell" '
        f'style:data-style-name="N{name}">{line}</style:style>'
    )


def _ods_table(page, styles):
    xml = [f'<table:table table:name="{page.name}" table:style-name="{page.hidden}">']
    for c in range(max(page.hidden_columns, default=0) + 1):
        visibility = "collapse" if c in page.hidden_columns else "visible"
        xml.append(f'<table:table-column table:visibility="{visibility}"/>')
    spans = {(t, left): (b - t + 1, r - left + 1) for t, left, b, r in page.merged}
    row, column = -1, 0
    for r, c, written in page.cells():
        if r != row:
            xml.append("</table:table-row>" * (row >= 0))
            gap = f'<table:table-row table:number-rows-repeated="{r - row - 1}"/>'
            looks = ' table:visibility="filter"' * (r in page.hidden_rows)
            looks += ' table:style-name="flat"' * (r in page.flat_rows)
            xml.append(gap * (r > row + 1) + f"<table:table-row{looks}>")
            row, column = r, 0
        height, width = spans.get((r, c), (1, 1))
        cell = written.cell if isinstance(written, Struck) else written
        styles.append(_ods_style(name := f"c{len(styles)}", cell, cell is not written))
        xml.append("<table:table-cell/>" * (c - column))
        xml.append(
            f'<table:table-cell table:style-name="{name}" table:number-rows-spanned="{height}" '
            f'table:number-columns-spanned="{width}" {_ods_cell(cell)}</table:table-cell>'
        )
        column = c + 1
    return "".join(xml) + "</table:table-row></table:table>"


def write_ods(path, pages):
    styles = [_ODS_STYLES]
    tables = "".join(_ods_table(page, styles) for page in pages)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {_ODS_SPACES}><office:automatic-styles>{''.join(styles)}"
            f"</office:automatic-styles><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


def _record(kind, body=b""):
    def varying(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return varying(kind) + varying(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, written, styles):
    cell, *style = _styled(written)
    place = struct.pack("<II", column, styles.setdefault(tuple(style), len(styles)))
    formula = bytes(10)
    if cell == ERROR:
        return _record(11, place + b"\x07" + formula)
    if cell == EMPTY_TEXT:
        return _record(8, place + _wide("") + formula)
    if isinstance(cell, Formula):
        return _record(9, place + struct.pack("<d", cell.value or 0) + formula)
    if isinstance(cell, Rich):
        runs, start = struct.pack("<I", len(cell.runs)), 0
        for text, font in cell.runs:
            runs, start = runs + struct.pack("<HH", start, FONTS.index(font)), start + len(text)
        return _record(62, place + b"\x01" + _wide(str(cell)) + runs)
    if isinstance(cell, str):
        return _record(6, place + _wide(cell))
    if isinstance(cell, int):
        return _record(2, place + struct.pack("<i", cell << 2 | 2))
    return _record(5, place + struct.pack("<d", cell))


def _xlsb_sheet(page, styles):
    columns = b"".join(
        _record(60, struct.pack("<4IH", c, c, 2048, 0, 1)) for c in page.hidden_columns
    )
    cells = b""
    for r, c, cell in page.cells():
        height, flags = (0, 0x20) if r in page.flat_rows else (300, 0x10 * (r in page.hidden_rows))
        cells += _record(0, struct.pack("<IIHBB", r, 0, height, 0, flags) + bytes(5))
        cells += _xlsb_cell(c, cell, styles)
    merged = b"".join(
        _record(176, struct.pack("<4I", top, bottom, left, right))
        for top, left, bottom, right in page.merged
    )
    start = _record(129) + _record(148, bytes(16)) + _record(390) + columns + _record(391)
    return start + _record(145) + cells + _record(146) + merged + _record(130)


def _xlsb_styles(styles):
    formats = cells = fonts = b""
    for number, (code, is_struck) in enumerate(styles, start=164):
        formats += _record(44, struct.pack("<H", number) + _wide(code))
        cells += _record(47, struct.pack("<3H", 0, number, is_struck) + bytes(10))
    for font in FONTS:
        position = {"raised": 1, "lowered": 2}.get(font, 0)
        looks = struct.pack("<4H", 220, 8 * (font == "struck"), 400, position)
        fonts += _record(43, looks + bytes(13) + _wide("Arial"))
    lists = ((615, len(styles), formats), (611, len(FONTS), fonts), (617, len(styles), cells))
    parts = (
        _record(k, struct.pack("<I", count)) + body + _record(k + 1) for k, count, body in lists
    )
    return _record(278) + b"".join(parts) + _record(279)


def write_xlsb(path, pages):
    tabs, relations, styles = b"", "", {("General", False): 0}
    with zipfile.ZipFile(path, "w") as archive:
        for number, page in enumerate(pages, start=1):
            names = _wide(f"rId{number}") + _wide(page.name)
            tabs += _record(156, struct.pack("<II", page.hidden, number) + names)
            relations += f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin"/>'
            archive.writestr(f"xl/worksheets/sheet{number}.bin", _xlsb_sheet(page, styles))
        on_load = _record(157, bytes(24) + struct.pack("<H", _is_from_script(pages)))
        archive.writestr("xl/workbook.bin", tabs + _record(144) + on_load + _record(132))
        archive.writestr("xl/styles.bin", _xlsb_styles(styles))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", f"<Relationships>{relations}</Relationships>"
        )


def rewrite(path, member, change):
    """Change the bytes of one member of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    changed = change(members[member])
    assert changed != members[member]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {member: changed}).items():
            archive.writestr(name, content)
