"""From the bytes of a workbook to its cells."""
