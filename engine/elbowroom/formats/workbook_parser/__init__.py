"""Turns a workbook into cells, in a process of its own. `workbooks.py` starts it, and says why.

calamine reads the cells. A module for each format adds what calamine overlooks there. To start quickly and in little
memory, the process imports this package apart from the rest of Elbowroom, so its modules import each other relatively.
"""
