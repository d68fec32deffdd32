@echo off
rem The command line. With no arguments, as after a double-click, it starts the dashboard.
if "%~1"=="" goto dashboard
"%~dp0python\python.exe" -X "pycache_prefix=%LOCALAPPDATA%\tbdx\Cache\py" -m tbdx_core %*
exit /b %errorlevel%

:dashboard
"%~dp0Start tbdx.cmd"
