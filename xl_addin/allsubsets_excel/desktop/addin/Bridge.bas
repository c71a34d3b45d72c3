Attribute VB_Name = "AllSubsetsBridge"
' Hands formulas' arguments to Python, and tells Excel their help.
Option Explicit
Option Private Module

Public Const ERROR_PREFIX As String = "${error_prefix}"
Public Const MEND As String = "Open All-Subsets doctor, or run 'allsubsets-excel doctor' in a terminal."

Public HelpIsRegistered As Boolean
Private helpWasTried As Boolean

Public Function Answer(ByVal functionName As String, ParamArray given() As Variant) As Variant
    Dim values() As Variant
    Dim position As Long
    Dim lastRow As Long
    On Error GoTo failed
    ReDim values(0 To UBound(given) + 1)
    values(0) = functionName
    ' Whole columns are all cut at one row, because y and x may be on different sheets.
    For position = 0 To UBound(given)
        If IsObject(given(position)) Then lastRow = LastRowWith(given(position), lastRow)
    Next position
    For position = 0 To UBound(given)
        If Not IsMissing(given(position)) Then values(position + 1) = ValueOf(given(position), lastRow)
    Next position
    Answer = CallFormula(values)
    Exit Function
failed:
    If Err.Number = vbObjectError + 1 Then
        Answer = ERROR_PREFIX & Err.Description
    Else
        Answer = ERROR_PREFIX & "Python did not answer (error " & Err.Number & ": " & _
            Err.Description & "). " & MEND
    End If
End Function

' Value2, because Value rounds cells formatted as currency to four decimals.
Private Function ValueOf(ByVal argument As Variant, ByVal lastRow As Long) As Variant
    Dim block As Range
    If Not IsObject(argument) Then
        ValueOf = argument
        Exit Function
    End If
    Set block = argument
    If block.Areas.Count > 1 Then
        Err.Raise vbObjectError + 1, , "Give one block of cells; HSTACK joins several."
    End If
    If ReachesBottom(block) Then Set block = block.Resize(lastRow - block.Row + 1, block.Columns.Count)
    ValueOf = block.Value2
End Function

Private Function ReachesBottom(ByVal block As Range) As Boolean
    ReachesBottom = (block.Row + block.Rows.Count - 1 = block.Worksheet.Rows.Count)
End Function

Private Function LastRowWith(ByVal block As Range, ByVal lastRow As Long) As Long
    If ReachesBottom(block) Then
        If block.Row > lastRow Then lastRow = block.Row
        With block.Worksheet.UsedRange
            If .Row + .Rows.Count - 1 > lastRow Then lastRow = .Row + .Rows.Count - 1
        End With
    End If
    LastRowWith = lastRow
End Function

Public Sub Describe(ByVal functionName As String, ByVal purpose As String, ByVal argumentHelp As Variant)
#If Mac Then
    ' The formulas need Windows.
#Else
    Application.MacroOptions Macro:="'" & Application.ThisWorkbook.Name & "'!" & functionName, _
        Description:=purpose, Category:="All-Subsets", ArgumentDescriptions:=argumentHelp
#End If
End Sub

' Excel refuses MacroOptions while no workbook is visible, so this waits for one. If it is still
' refused, the add-in shows itself for a moment, which is the usual way round.
Public Sub RegisterHelp()
    If helpWasTried Or ActiveWorkbook Is Nothing Then Exit Sub
    helpWasTried = True
    On Error Resume Next
    DescribeFunctions
    If Err.Number <> 0 Then
        Err.Clear
        Application.ThisWorkbook.IsAddin = False
        DescribeFunctions
        HelpIsRegistered = (Err.Number = 0)
        Application.ThisWorkbook.IsAddin = True
    Else
        HelpIsRegistered = True
    End If
    Application.ThisWorkbook.Saved = True
End Sub
