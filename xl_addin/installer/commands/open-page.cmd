@title All-Subsets
@"%~dp0..\python.exe" -m allsubsets_excel serve || pause
