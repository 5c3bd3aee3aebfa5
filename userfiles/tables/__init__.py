"""Data files as tables of cells: CSV, workbooks and arrays."""
