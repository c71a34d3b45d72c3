Attribute VB_Name = "AllSubsetsNative"
' Every call that leaves VBA. Nothing from a workbook reaches a command line or a search path.
Option Explicit
Option Private Module

#If Mac Then

Public Sub StartMacro(ByVal action As String)
    Dim problem As String
    problem = AppleScriptTask("allsubsets.applescript", "startMacro", action)
    If problem <> "" Then Err.Raise 5, , problem
End Sub

Public Function CallFormula(ByVal values As Variant) As Variant
    CallFormula = ERROR_PREFIX & "On a Mac, use the APS. functions of the web add-in, or the ribbon."
End Function

#Else

Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
#If Win64 Then
Private Const DLL_NAME As String = "xlwings64-${xlwings}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-${xlwings}.dll" ( _
    ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Const DLL_NAME As String = "xlwings32-${xlwings}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-${xlwings}.dll" ( _
    ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If

Private library As LongPtr

' Python runs beside Excel, which stays usable, so that Cancel can be clicked.
Public Sub StartMacro(ByVal action As String)
    ' GetAttr raises "File not found" if the package has gone; Python would only exit unseen.
    If GetAttr(LauncherFile()) And vbDirectory Then Err.Raise 53
    Shell LaunchCommand() & " " & action & " " & CStr(Application.Hwnd), vbNormalFocus
End Sub

' xlwings' DLL starts its COM server on the first call, and ends it when Excel closes.
Public Function CallFormula(ByVal values As Variant) As Variant
    Dim server As Variant
    Dim dllFile As String
    ' Loaded by its full path first: Declare alone would also search the current folder.
    dllFile = DllFolder() & "\" & DLL_NAME
    If library = 0 Then library = LoadLibraryW(StrPtr(dllFile))
    If library = 0 Then Err.Raise 53, , "Could not load " & dllFile
    If XLPyDLLActivateAuto(server, LaunchCommand() & " serve $$(CLSID)", 1) <> 0 Then
        ' The DLL leaves its reason here, such as that Windows denied the start of Python.
        Err.Raise 429, , CStr(server)
    End If
    CallFormula = server.CallUDF("allsubsets_excel.desktop.udf", "formula", values)
End Function

#End If
