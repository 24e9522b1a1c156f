@echo off
rem Lets the current user open a study by double click, and a recording with "Open with".
rem Run it again after moving the bundle.
setlocal
set "program=%~dp0isoline-window.exe"
set "classes=HKCU\Software\Classes"
call :describe Isoline.Study "Isoline study"
call :describe Isoline.Recording "Holter recording"
reg add "%classes%\.isoline" /ve /d Isoline.Study /f >nul
for %%e in (edf bdf ecg hea) do reg add "%classes%\.%%e\OpenWithProgids" /v Isoline.Recording /t REG_SZ /d "" /f >nul
reg query "%classes%\Isoline.Study\shell\open\command" >nul
if errorlevel 1 exit /b 1
echo Studies now open in Isoline.
exit /b 0

:describe
reg add "%classes%\%1" /ve /d %2 /f >nul
reg add "%classes%\%1\DefaultIcon" /ve /d "\"%program%\",0" /f >nul
reg add "%classes%\%1\shell\open\command" /ve /d "\"%program%\" \"%%1\"" /f >nul
exit /b 0
