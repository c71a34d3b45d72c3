"""What Excel starts: `python -E -P -m allsubsets_excel.desktop ACTION [ARGUMENT]`."""

import os
import sys

from allsubsets.frontend.command import collect_less_often
from allsubsets_excel.desktop.launch import main

# Excel's current folder may be that of a workbook someone sent, and libraries such as numba and
# matplotlib read settings from the current folder.
os.chdir(sys.prefix)
collect_less_often()
main(*sys.argv[1:])
