"""The first step: from a table's titles and headings to its mapping, and to questions."""
