@title All-Subsets
@"%~dp0..\python.exe" -m allsubsets_excel serve %*
@if errorlevel 1 pause
