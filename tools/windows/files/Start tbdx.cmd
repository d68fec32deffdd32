@echo off
rem Starts the dashboard. No brackets below: a path such as "tbdx (1)" would close them.
setlocal
title tbdx
if not exist "%~dp0python\python.exe" goto not_extracted
echo Starting tbdx. The first time can take a minute or two.
"%~dp0python\python.exe" -X "pycache_prefix=%LOCALAPPDATA%\tbdx\Cache\py" -m tbdx_core.cli.launcher
if "%errorlevel%"=="0" exit /b 0
echo.
echo tbdx has stopped, for the reason above. "Read me.txt" says what to try.
goto failed

:not_extracted
echo tbdx cannot find its "python" folder. It cannot start from inside the zip.
echo Right-click the zip, choose "Extract All", and start tbdx in the new folder.

:failed
pause
exit /b 1
