<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-flow">
      <label>The power fails, or both trains do</label>
      <or>
        <basic-event name="power"/>
        <and>
          <gate name="train-a"/>
          <gate name="train-b"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="train-a">
      <or>
        <basic-event name="pump-a"/>
        <basic-event name="valve-a"/>
      </or>
    </define-gate>
    <define-gate name="train-b">
      <or>
        <basic-event name="pump-b"/>
        <basic-event name="valve-b"/>
      </or>
    </define-gate>
    <define-CCF-group name="valves" model="beta-factor">
      <members>
        <basic-event name="valve-a"/>
        <basic-event name="valve-b"/>
      </members>
      <distribution><float value="0.002"/></distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-parameter name="lambda" unit="hours-1"><float value="1e-4"/></define-parameter>
    <define-basic-event name="power"><float value="1e-5"/></define-basic-event>
    <define-basic-event name="pump-a">
      <exponential><parameter name="lambda"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <exponential><parameter name="lambda"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
