; Installs Endmix for one user, so that no administrator is needed. build.py defines VERSION, WORK and OUTPUT.
Target amd64-unicode
!include MUI2.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Endmix"
!define MUI_ICON "${WORK}/Endmix/endmix.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\endmixw.exe"

Name "Endmix ${VERSION}"
OutFile "${OUTPUT}"
RequestExecutionLevel user
InstallDir "$LOCALAPPDATA\Programs\Endmix"
InstallDirRegKey HKCU "${LISTING}" InstallLocation
SetCompressor zlib
ManifestDPIAware true

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program's library cannot be opened for writing.
!macro RefuseWhileRunning
    IfFileExists "$INSTDIR\python311.dll" 0 closed
    retry:
    ClearErrors
    FileOpen $0 "$INSTDIR\python311.dll" a
    FileClose $0
    IfErrors 0 closed
    MessageBox MB_RETRYCANCEL "Endmix is running. Save your work, close it, and press Retry." /SD IDCANCEL IDRETRY retry
    Abort
    closed:
!macroend

Section
    !insertmacro RefuseWhileRunning
    ; An earlier version's packages must not mix with these.
    IfFileExists "$INSTDIR\endmixw.exe" 0 +2
    RMDir /r "$INSTDIR\Lib"
    SetOutPath "$INSTDIR"
    File /r "${WORK}/Endmix/*"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    ; If either fails, the first run does its work instead.
    DetailPrint "Preparing Endmix for this computer"
    nsExec::Exec '"$INSTDIR\python.exe" -E -s -m algorithms.kernels'
    Pop $0
    nsExec::Exec '"$INSTDIR\python.exe" -E -s -c "import app.commands.run, app.gui.shell.launch, scipy.optimize"'
    Pop $0

    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\Endmix.lnk" "$INSTDIR\endmixw.exe" "" "$INSTDIR\endmix.ico"
    WriteRegStr HKCU "Software\Classes\.endmix" "" "Endmix.Project"
    WriteRegStr HKCU "Software\Classes\Endmix.Project" "" "Endmix project"
    WriteRegStr HKCU "Software\Classes\Endmix.Project\DefaultIcon" "" "$INSTDIR\endmix.ico"
    WriteRegStr HKCU "Software\Classes\Endmix.Project\shell\open\command" "" '"$INSTDIR\endmixw.exe" "%1"'
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"

    WriteRegStr HKCU "${LISTING}" DisplayName "Endmix"
    WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTING}" DisplayIcon "$INSTDIR\endmix.ico"
    WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\Uninstall.exe"'
    WriteRegDWORD HKCU "${LISTING}" NoModify 1
    WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RefuseWhileRunning
    !include "${WORK}/removal.nsh"
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Endmix.lnk"
    DeleteRegKey HKCU "Software\Classes\.endmix"
    DeleteRegKey HKCU "Software\Classes\Endmix.Project"
    DeleteRegKey HKCU "${LISTING}"
SectionEnd
