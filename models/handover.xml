<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// An arm hands parts to a press. The press takes a part only within WINDOW of opening, but the
// arm may hold it for longer. The model then deadlocks, in just a part of one zone. With
// WINDOW = 7 it does not.

const int WINDOW = 5;

chan put, next;

clock x; // since the arm set off
clock y; // since the press opened or closed
</declaration>
  <template>
    <name>Arm</name>
    <location id="id0" x="0" y="0">
      <name x="-32" y="-51">fetching</name>
      <label kind="invariant" x="-24" y="-34">x &lt;= 4</label>
    </location>
    <location id="id1" x="238" y="0">
      <name x="210" y="-51">holding</name>
      <label kind="invariant" x="214" y="-34">x &lt;= 7</label>
    </location>
    <location id="id2" x="476" y="0">
      <name x="448" y="-34">waiting</name>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="95" y="-21">x &gt;= 2</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id2"/>
      <label kind="synchronisation" x="340" y="-21">put!</label>
    </transition>
    <transition>
      <source ref="id2"/>
      <target ref="id0"/>
      <label kind="synchronisation" x="218" y="91">next?</label>
      <label kind="assignment" x="218" y="108">x = 0</label>
      <nail x="476" y="85"/>
      <nail x="0" y="85"/>
    </transition>
  </template>
  <template>
    <name>Press</name>
    <location id="id3" x="0" y="0">
      <name x="-16" y="-34">open</name>
    </location>
    <location id="id4" x="306" y="0">
      <name x="274" y="-51">pressing</name>
      <label kind="invariant" x="282" y="-34">y &lt;= 3</label>
    </location>
    <init ref="id3"/>
    <transition>
      <source ref="id3"/>
      <target ref="id4"/>
      <label kind="guard" x="110" y="-55">y &lt;= WINDOW</label>
      <label kind="synchronisation" x="110" y="-38">put?</label>
      <label kind="assignment" x="110" y="-21">y = 0</label>
    </transition>
    <transition>
      <source ref="id4"/>
      <target ref="id3"/>
      <label kind="guard" x="130" y="91">y == 3</label>
      <label kind="synchronisation" x="130" y="108">next!</label>
      <label kind="assignment" x="130" y="125">y = 0</label>
      <nail x="255" y="85"/>
      <nail x="51" y="85"/>
    </transition>
  </template>
  <system>system Arm, Press;</system>
  <queries>
    <query>
      <formula>A[] not deadlock</formula>
      <comment>False: the arm can be too late for the press.</comment>
    </query>
    <query>
      <formula>E&lt;&gt; Press.pressing</formula>
      <comment>True: it can also be in time.</comment>
    </query>
  </queries>
</nta>
