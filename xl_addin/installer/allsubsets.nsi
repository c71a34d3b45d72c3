; The installer for Windows. build.py gives STAGE, VERSION and, for tests, QUICK.
;
; All that is installed lies in $INSTDIR\app. A new version is unpacked beside it and tried, and
; only then takes its name, so the paths in the add-in and the Start menu never change.

Target amd64-unicode
!ifdef QUICK
    SetCompressor zlib
!else
    SetCompressor /SOLID lzma
!endif

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\allsubsets"
!define AT_LOGIN "Software\Microsoft\Windows\CurrentVersion\Run"
!define MENU "$SMPROGRAMS\All-Subsets"
!define APP "$INSTDIR\app"
!define NEW "$INSTDIR\allsubsets-new"
!define OLD "$INSTDIR\allsubsets-old"
!define COMMAND '"${APP}\python.exe" -u -m allsubsets_excel'

; Exit statuses. NSIS gives 1 for Cancel.
!define FAILED 2
!define EXCEL_IS_OPEN 3

Name "All-Subsets"
OutFile "${STAGE}/built.exe"
BrandingText "allsubsets ${VERSION}"
RequestExecutionLevel user
ManifestDPIAware true
InstallDir "$LOCALAPPDATA\Programs\allsubsets"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
AllowSkipFiles off
ShowInstDetails show
ShowUninstDetails show

!define MUI_WELCOMEPAGE_TEXT "This adds the All-Subsets tab and the APS_ formulas to Excel, for \
    you alone. It needs no administrator and no network, and takes a few minutes.$\n$\nAn \
    earlier version is replaced, and its page is closed. Your workbooks are not touched.$\n$\n\
    Save your work and close Excel, then click Install."
!define MUI_FINISHPAGE_TEXT "Start Excel, open the All-Subsets tab and click Self-test.$\n$\n\
    The Start menu has All-Subsets in your browser, which needs no Excel, and All-Subsets \
    doctor, for when something does not work."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "All-Subsets and its Excel add-ins will be removed. Your \
    workbooks and the examples stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Show the step, and keep the thousands of file names that follow out of the list.
!macro Step text
    SetDetailsPrint both
    DetailPrint "${text}"
    SetDetailsPrint none
!macroend

; Run a command, with its output in the list and its status in $0.
!macro Run command
    SetDetailsPrint listonly
    nsExec::ExecToLog `${command}`
    Pop $0
    SetDetailsPrint none
!macroend

!macro Fail status text
    !insertmacro Step "${text}"
    MessageBox MB_OK|MB_ICONSTOP "${text}" /SD IDOK
    SetErrorLevel ${status}
    Abort
!macroend

!macro WaitForExcelToClose
    ${Do}
        FindWindow $0 XLMAIN
        ${IfThen} $0 = 0 ${|} ${Break} ${|}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Save your work and close \
            every Excel window, then click Retry.$\n$\nIf you see none, end Microsoft Excel in \
            Task Manager." /SD IDCANCEL IDCANCEL`
            !insertmacro Fail ${EXCEL_IS_OPEN} "Excel is open, so nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

; Sets the error flag if it fails. Antivirus software holds new files for some seconds.
!macro Move from to
    ${For} $1 1 30
        ClearErrors
        Rename "${from}" "${to}"
        ${IfNot} ${Errors}
            ${Break}
        ${EndIf}
        Sleep 500
        SetErrors
    ${Next}
!macroend

; The Office.js add-in's server, if the user has it start at log-in.
Function RestartServer
    ReadRegStr $0 HKCU "${AT_LOGIN}" allsubsets
    ${If} $0 != ""
        Exec $0
    ${EndIf}
FunctionEnd

Function .onInit
    System::Call 'kernel32::CreateMutex(p 0, i 0, t "allsubsets-setup") p .r1 ?e'
    Pop $0
    ${If} $0 = 183 ; ERROR_ALREADY_EXISTS
        !insertmacro Fail ${FAILED} "The installer is running already."
    ${EndIf}
FunctionEnd

Function .onInstFailed
    SetOutPath "$PROFILE"
    RMDir /r "${NEW}"
    RMDir "$INSTDIR"
FunctionEnd

Section
    !insertmacro WaitForExcelToClose
    ${If} ${FileExists} "${APP}\*"
    ${AndIfNot} ${FileExists} "${APP}\commands\allsubsets.cmd"
        !insertmacro Fail ${FAILED} "${APP} is in the way. Rename it, then install again."
    ${EndIf}
    !insertmacro Step "Unpacking..."
    ${IfNot} ${FileExists} "${APP}\*"
        Rename "${OLD}" "${APP}" ; Left by an upgrade that was cut off.
    ${EndIf}
    RMDir /r "${OLD}"
    RMDir /r "${NEW}"
    SetOutPath "${NEW}"
    File /r /x __pycache__ /x allsubsets.pth "${STAGE}/python/*"
    File /r "${STAGE}/ours/*"
    SetOutPath "$INSTDIR"

    !insertmacro Step "Checking that the new version starts..."
    !insertmacro Run '"${NEW}\python.exe" -m allsubsets_excel.desktop check'
    ${If} $0 != 0
        !insertmacro Fail ${FAILED} "The new version does not start, so nothing was changed. \
            Antivirus software or a company rule may forbid programs in $INSTDIR."
    ${EndIf}

    !insertmacro WaitForExcelToClose
    !insertmacro Step "Installing the add-in..."
    ${If} ${FileExists} "${APP}\*"
        !insertmacro Run '"${NEW}\python.exe" "${NEW}\stop_python.py" "${APP}"'
        !insertmacro Move "${APP}" "${OLD}"
        ${If} ${Errors}
            Call RestartServer
            !insertmacro Fail ${FAILED} "A program is using ${APP}, so nothing was changed. \
                Close the black windows of All-Subsets, or restart the computer; then install again."
        ${EndIf}
    ${EndIf}
    !insertmacro Move "${NEW}" "${APP}"
    ; This replaces the add-in whole or not at all, so a failure leaves the old one.
    !insertmacro Run '${COMMAND} install --no-compile'
    ${If} $0 != 0
        ${If} ${FileExists} "${APP}\*"
            !insertmacro Move "${APP}" "${NEW}"
        ${EndIf}
        ${If} ${FileExists} "${OLD}\*"
            !insertmacro Move "${OLD}" "${APP}"
        ${EndIf}
        Call RestartServer
        !insertmacro Fail ${FAILED} "The add-in could not be installed, so nothing was changed. \
            The installer's window says why."
    ${EndIf}
    RMDir /r "${OLD}"

    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetOutPath "$PROFILE" ; Where the shortcuts start.
    CreateDirectory "${MENU}"
    CreateShortcut "${MENU}\All-Subsets in your browser.lnk" "${APP}\commands\open-page.cmd"
    CreateShortcut "${MENU}\All-Subsets doctor.lnk" "${APP}\commands\open-doctor.cmd"
    CreateShortcut "${MENU}\All-Subsets command prompt.lnk" "${APP}\commands\open-prompt.cmd"
    WriteRegStr HKCU "${ENTRY}" DisplayName "All-Subsets"
    WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${ENTRY}" DisplayIcon "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${ENTRY}" NoModify 1
    WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
    SectionGetSize 0 $0
    WriteRegDWORD HKCU "${ENTRY}" EstimatedSize $0
    Call RestartServer

    ; Last, and free to fail: a run compiles whatever it finds missing.
    ${GetParameters} $0
    ClearErrors
    ${GetOptions} $0 /NOCOMPILE $1
    ${If} ${Errors}
        !insertmacro Step "Compiling for this computer; you can use Excel meanwhile..."
        !insertmacro Run '${COMMAND} compile'
        ${If} $0 != 0
            !insertmacro Step "Compiling stopped early, so the first runs will take longer."
        ${EndIf}
    ${EndIf}
    SetErrorLevel 0
SectionEnd

Section Uninstall
    !insertmacro WaitForExcelToClose
    !insertmacro Step "Removing the add-ins..."
    SetOutPath "$PROFILE"
    !insertmacro Run '"${APP}\python.exe" "${APP}\stop_python.py" "${APP}"'
    !insertmacro Run '${COMMAND} uninstall'
    ; In case Python no longer starts.
    Delete "$APPDATA\Microsoft\Excel\XLSTART\allsubsets.xlam"
    DeleteRegValue HKCU "${AT_LOGIN}" allsubsets

    !insertmacro Step "Removing the program..."
    RMDir /r "${NEW}"
    RMDir /r "${OLD}"
    ${If} ${FileExists} "${APP}\*"
        !insertmacro Move "${APP}" "${OLD}"
        RMDir /r "${OLD}"
    ${EndIf}
    ${If} ${FileExists} "${APP}\*"
    ${OrIf} ${FileExists} "${OLD}\*"
        !insertmacro Fail ${FAILED} "A program is using files in $INSTDIR. Close the black \
            windows of All-Subsets, or restart the computer; then uninstall again."
    ${EndIf}
    RMDir /r "$LOCALAPPDATA\allsubsets\Cache"
    RMDir "$LOCALAPPDATA\allsubsets"
    Delete "${MENU}\All-Subsets *.lnk"
    RMDir "${MENU}"
    DeleteRegKey HKCU "${ENTRY}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    !insertmacro Step "All-Subsets is removed."
SectionEnd
