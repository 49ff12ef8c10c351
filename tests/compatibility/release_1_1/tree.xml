<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="sample">
    <define-gate name="top"><or><basic-event name="a"/><gate name="both"/></or></define-gate>
    <define-gate name="both"><and><basic-event name="b"/><basic-event name="c"/></and></define-gate>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
    <define-basic-event name="b"><beta-deviate><int value="1"/><int value="4"/></beta-deviate></define-basic-event>
    <define-basic-event name="c"><exponential><float value="2"/><system-mission-time/></exponential></define-basic-event>
  </define-fault-tree>
</opsa-mef>
