<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// A sender repeats its message until it is acknowledged. The link answers within 2 to 5 time
// units, but may lose up to LOSSES messages. How soon, and how late, is the sender done?

const int LOSSES = 2;
const int TIMEOUT = 8;

int[0, LOSSES] lost;
chan send, ack;

clock x;    // the sender's timer
clock y;    // the age of the message on the link
clock time; // never reset: the queries read it
</declaration>
  <template>
    <name>Sender</name>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-51">ready</name>
      <label kind="invariant" x="-24" y="-34">x &lt;= 2</label>
    </location>
    <location id="id1" x="255" y="0">
      <name x="227" y="-51">waiting</name>
      <label kind="invariant" x="207" y="-34">x &lt;= TIMEOUT</label>
    </location>
    <location id="id2" x="510" y="0">
      <name x="494" y="-34">done</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="105" y="-55">x &gt;= 1</label>
      <label kind="synchronisation" x="105" y="-38">send!</label>
      <label kind="assignment" x="105" y="-21">x = 0</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id0"/>
      <label kind="guard" x="80" y="91">x == TIMEOUT</label>
      <label kind="assignment" x="80" y="108">x = 0</label>
      <nail x="204" y="85"/>
      <nail x="51" y="85"/>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id2"/>
      <label kind="synchronisation" x="365" y="-21">ack?</label>
    </transition>
  </template>
  <template>
    <name>Link</name>
    <location id="id3" x="0" y="0">
      <name x="-16" y="-34">idle</name>
    </location>
    <location id="id4" x="306" y="0">
      <name x="290" y="-51">busy</name>
      <label kind="invariant" x="282" y="-34">y &lt;= 5</label>
    </location>
    <init ref="id3"/>
    <transition>
      <source ref="id3"/>
      <target ref="id4"/>
      <label kind="synchronisation" x="135" y="-38">send?</label>
      <label kind="assignment" x="135" y="-21">y = 0</label>
    </transition>
    <transition>
      <source ref="id4"/>
      <target ref="id3"/>
      <label kind="guard" x="130" y="72">y &gt;= 2</label>
      <label kind="synchronisation" x="130" y="89">ack!</label>
      <nail x="255" y="68"/>
      <nail x="51" y="68"/>
    </transition>
    <transition>
      <source ref="id4"/>
      <target ref="id3"/>
      <label kind="guard" x="105" y="140">lost &lt; LOSSES</label>
      <label kind="assignment" x="105" y="157">lost++</label>
      <nail x="306" y="136"/>
      <nail x="0" y="136"/>
    </transition>
  </template>
  <system>system Sender, Link;</system>
  <queries>
    <query>
      <formula>inf{Sender.done}: time</formula>
      <comment>The earliest time at which the sender is done.</comment>
    </query>
    <query>
      <formula>sup{Sender.done}: time</formula>
      <comment>The latest.</comment>
    </query>
    <query>
      <formula>A&lt;&gt; Sender.done</formula>
      <comment>Every run gets there.</comment>
    </query>
    <query>
      <formula>A[] deadlock imply Sender.done</formula>
      <comment>Nothing gets stuck on the way.</comment>
    </query>
  </queries>
</nta>
