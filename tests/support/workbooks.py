"""Workbooks written by hand, as no well-behaved library would write them."""

import io
import zipfile

_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def xlsx(rows, book="", strings="", prologue=""):
    """`rows` is the XML of the rows. Style 1 is a date."""
    return zipped(
        {
            "xl/workbook.xml": f'<workbook><sheets><sheet name="S" r:id="a"/></sheets>{book}'
            "</workbook>",
            "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" Type="{_LINK}'
            '/worksheet" Target="worksheets/sheet1.xml"/></Relationships>',
            "xl/styles.xml": '<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>',
            "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
            "xl/worksheets/sheet1.xml": f"{prologue}<worksheet><sheetData>{rows}</sheetData>"
            "</worksheet>",
        }
    )


def xlsx_row(*cells):
    """From values, or from a cell's own XML."""

    def written(cell):
        if not isinstance(cell, str):
            return f"<c><v>{cell}</v></c>"
        return cell if cell.startswith("<") else f'<c t="inlineStr"><is><t>{cell}</t></is></c>'

    return f"<row>{''.join(map(written, cells))}</row>"


def ods(rows):
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<table:table table:name="S">{rows}</table:table>',
        }
    )


def ods_cell(given="", shown=None, times=1):
    text = "" if shown is None else f"<text:p>{shown}</text:p>"
    repeats = f'table:number-columns-repeated="{times}"'
    return f"<table:table-cell {repeats} {given}>{text}</table:table-cell>"


def ods_row(*cells, times=1):
    def written(cell):
        if not isinstance(cell, str):
            return ods_cell(f'office:value-type="float" office:value="{cell}"', cell)
        return cell if cell.startswith("<") else ods_cell('office:value-type="string"', cell)

    repeats = f'table:number-rows-repeated="{times}"'
    return f"<table:table-row {repeats}>{''.join(map(written, cells))}</table:table-row>"


TABLE = (("area", "confirmed", "clinical"), ("A", 800, 300), ("B", 500, 200))
XLSX_TABLE = "".join(xlsx_row(*row) for row in TABLE)
ODS_TABLE = "".join(ods_row(*row) for row in TABLE)

# The table, and one cell as far away as the format allows.
WITH_A_STRAY_CELL = {
    ".xlsx": xlsx(XLSX_TABLE + '<row><c r="XFD1048576"><v>1</v></c></row>'),
    ".ods": ods(
        ODS_TABLE + ods_row(ods_cell(), times=1_048_572) + ods_row(ods_cell(times=16_383), "x")
    ),
}
