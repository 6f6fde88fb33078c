<?xml version="1.0" encoding="UTF-8"?>
<sdf3 type="sdf" version="1.0">
  <applicationGraph name="pair">
    <sdf name="pair" type="pair">
      <actor name="décodeur" type="a">
        <port name="o" type="out" rate="2"/>
        <port name="i" type="in" rate="2"/>
        <port name="unused" type="in" rate="7"/>
      </actor>
      <actor name="filter" type="b">
        <port name="i" type="in" rate="1"/>
        <port name="o" type="out" rate="1"/>
      </actor>
      <channel name="data" srcActor="décodeur" srcPort="o" dstActor="filter" dstPort="i"/>
      <channel name="room" srcActor="filter" srcPort="o" dstActor="décodeur" dstPort="i" initialTokens="4"/>
    </sdf>
    <sdfProperties>
      <actorProperties actor="décodeur">
        <processor type="slow" default="true"><executionTime time="90"/></processor>
        <processor type="fast" default="true"><executionTime time="3"/></processor>
        <processor type="other"><executionTime time="70"/></processor>
      </actorProperties>
      <actorProperties actor="filter">
        <processor type="fast"><executionTime time="2"/></processor>
      </actorProperties>
    </sdfProperties>
  </applicationGraph>
</sdf3>
