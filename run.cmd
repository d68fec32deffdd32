@echo off
rem For Windows, what `make run` does: installs into .venv the first time, then starts tbdx.
setlocal
set "TBDX_PYTHON=python"
for %%v in (3.11 3.12 3.13 3.14) do call :prefer %%v
%TBDX_PYTHON% -c "" >nul 2>nul
if not "%errorlevel%"=="0" goto no_python
%TBDX_PYTHON% "%~dp0tools\install.py"
if not "%errorlevel%"=="0" goto failed
"%~dp0.venv\Scripts\python.exe" -m tbdx_core %*
if not "%errorlevel%"=="0" goto failed
exit /b 0

:prefer
py -%1 -c "" >nul 2>nul
if "%errorlevel%"=="0" set "TBDX_PYTHON=py -%1"
exit /b 0

:no_python
echo tbdx found no Python. Install one from python.org, or use the zip: see docs\installing.md.

:failed
set "TBDX_STATUS=%errorlevel%"
rem After a double-click, the window would close before anyone could read it.
if "%~1"=="" pause
exit /b %TBDX_STATUS%
