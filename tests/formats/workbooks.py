"""Workbooks for the tests."""

import io
import re
import zipfile

import openpyxl

HEADER = ["job", "operation", "machine", "time"]
ROUTING = [HEADER, ["a", 1, "M1", 2], ["a", 2, "M2", 3], ["b", 1, "M3", 4]]
BY_LIBRARY = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'


def book(merge=(), **sheets):
    """A workbook, with the ranges merged in the last of the sheets that are given."""
    made = openpyxl.Workbook()
    for title, rows in ({"routing": ROUTING} | sheets).items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merge:
        sheet.merge_cells(cells)
    return made


def saved(made, result=b"<v/>", calculation=BY_LIBRARY, chain=False, edit=(b"", b"")):
    """The file, with that result after each formula."""
    made.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            part = re.sub(rb"</f><v ?(/>|></v>)", b"</f>" + result, old.read(name))
            new.writestr(name, re.sub(b"<calcPr[^>]*>", calculation.encode(), part).replace(*edit))
        if chain:
            new.writestr("xl/calcChain.xml", "<calcChain/>")
    return content.getvalue()
