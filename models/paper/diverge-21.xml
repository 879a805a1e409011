<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// The paper's main example, with M = 20. The location loop is entered with z &lt;= 10, z &lt;= 20, z
// &lt;= 30 and so on. Extrapolation drops z &lt;= 30, but z equals the observer clock, whose bound
// stays, so closing the whole matrix brings z &lt;= 30 back. The method naive never ends.
//
// Rebuilt from the text of the paper by Al-Bataineh, Reynolds and French on best- and worst-
// case execution times of timed automata. Its figure was not available, so the original may
// differ.

clock y, z;
clock GBL; // never reset: the queries read it
</declaration>
  <template>
    <name>A</name>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-51">start</name>
      <label kind="invariant" x="-28" y="-34">y &lt;= 10</label>
    </location>
    <location id="id1" x="204" y="0">
      <name x="188" y="-51">loop</name>
      <label kind="invariant" x="176" y="-34">y &lt;= 10</label>
    </location>
    <location id="id2" x="408" y="0">
      <name x="392" y="-51">exit</name>
      <label kind="invariant" x="380" y="-34">y &lt;= 10</label>
    </location>
    <location id="id3" x="612" y="0">
      <name x="600" y="-34">end</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="assignment" x="80" y="4">y = 0</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id1"/>
      <label kind="assignment" x="185" y="93">y = 0</label>
      <nail x="164" y="85"/>
      <nail x="244" y="85"/>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id2"/>
      <label kind="guard" x="280" y="-19">z &gt;= 20</label>
      <label kind="assignment" x="280" y="-2">y = 0</label>
    </transition>
    <transition>
      <source ref="id2"/>
      <target ref="id3"/>
      <label kind="guard" x="485" y="-21">y &gt;= 1</label>
    </transition>
  </template>
  <system>system A;</system>
  <queries>
    <query>
      <formula>inf{A.end}: GBL</formula>
      <comment>The best-case time: 21.</comment>
    </query>
    <query>
      <formula>sup: GBL</formula>
      <comment>The worst-case time: unbounded.</comment>
    </query>
  </queries>
</nta>
