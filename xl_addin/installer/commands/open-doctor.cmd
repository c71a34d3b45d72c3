@title All-Subsets doctor
@"%~dp0..\python.exe" -m allsubsets_excel doctor
@pause
