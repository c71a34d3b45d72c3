"""What Excel starts: `python -E -P -m allsubsets_excel.desktop ACTION [ARGUMENT]`."""

import gc
import os
import sys

from allsubsets_excel.desktop.launch import main

# Excel's current folder may be that of a workbook someone sent, and libraries such as numba and
# matplotlib read settings from the current folder.
os.chdir(sys.prefix)
gc.set_threshold(600_000)  # As in the command: collecting slows the imports by a third.
main(*sys.argv[1:])
