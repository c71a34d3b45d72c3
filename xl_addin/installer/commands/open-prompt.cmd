@title All-Subsets command prompt
@set "PATH=%~dp0;%PATH%"
@cmd /k echo Type allsubsets or allsubsets-excel, and press Enter.
