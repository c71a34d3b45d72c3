@"%~dp0..\python.exe" -m allsubsets %*
