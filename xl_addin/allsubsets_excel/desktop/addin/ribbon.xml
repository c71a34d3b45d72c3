<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="allsubsets" label="All-Subsets">
        <group id="allsubsetsAnalyse" label="Analyse">
          <button id="allsubsetsRun" tag="run" onAction="AllSubsetsRibbon.AllSubsetsOnData"
                  label="Run All-Possible-Subsets" imageMso="MacroPlay" size="large"
                  supertip="Find the best subsets and each predictor's importance. Select the data, or click one cell in it. The results go on new sheets."/>
          <button id="allsubsetsSetUp" tag="set-up" onAction="AllSubsetsRibbon.AllSubsetsOnData"
                  label="Set Up" imageMso="ControlProperties" size="large"
                  supertip="Add a Setup sheet on which to choose the outcome, predictors, weights, missing codes and other options. Run then follows it."/>
          <button id="allsubsetsBootstrap" tag="bootstrap" onAction="AllSubsetsRibbon.AllSubsetsOnData"
                  label="Bootstrap" imageMso="Repeat" size="large"
                  supertip="Run with the bootstrap, however long it takes, and add the sheet of all intervals."/>
          <button id="allsubsetsCancel" tag="cancel" onAction="AllSubsetsRibbon.AllSubsetsAside"
                  label="Cancel" imageMso="CancelRequest" size="large"
                  supertip="Stop the run in progress. The workbook stays as it was."/>
        </group>
        <group id="allsubsetsHandOver" label="Hand over">
          <button id="allsubsetsSlides" tag="slides" onAction="AllSubsetsRibbon.AllSubsetsOnData"
                  label="PowerPoint" imageMso="MicrosoftPowerPoint" size="large"
                  supertip="Analyse as Run does, and open the findings as slides. They are saved in Documents, in 'allsubsets reports'. Put your firm's template there as template.potx or template.pptx."/>
          <button id="allsubsetsPaper" tag="paper" onAction="AllSubsetsRibbon.AllSubsetsOnData"
                  label="Word" imageMso="ExportWord" size="large"
                  supertip="Analyse as Run does, and open the method, results, tables and figures in APA style. They are saved in Documents, in 'allsubsets reports'."/>
        </group>
        <group id="allsubsetsLearn" label="Learn">
          <button id="allsubsetsExamples" tag="examples" onAction="AllSubsetsRibbon.AllSubsetsInExcel"
                  label="Examples" imageMso="FileOpen" size="large"
                  supertip="Open the example workbooks."/>
          <button id="allsubsetsSelfTest" tag="self-test" onAction="AllSubsetsRibbon.AllSubsetsInExcel"
                  label="Self-test" imageMso="AcceptInvitation" size="large"
                  supertip="Check, in a scratch workbook, that the add-in works in this Excel, and write a report."/>
          <button id="allsubsetsHelp" tag="help" onAction="AllSubsetsRibbon.AllSubsetsAside"
                  label="Help" imageMso="Help" size="large"
                  supertip="Open a page on the buttons and the formulas."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
