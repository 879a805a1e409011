<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// Divergence through a lower bound. Each lap takes exactly 10, so z is 0, 10, 20 and so on.
// Extrapolation weakens z &gt;= 20 to z &gt; 11, and closing the whole matrix brings z &gt;= 20 back
// through the observer clock. The method naive never ends.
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
    <location id="id1" x="255" y="0">
      <name x="243" y="-34">end</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id0"/>
      <label kind="guard" x="-28" y="93">y == 10</label>
      <label kind="assignment" x="-28" y="110">y = 0</label>
      <nail x="-40" y="85"/>
      <nail x="40" y="85"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="100" y="-21">z &gt;= 11</label>
    </transition>
  </template>
  <system>system A;</system>
  <queries>
    <query>
      <formula>inf{A.end}: GBL</formula>
      <comment>The best-case time: 11.</comment>
    </query>
    <query>
      <formula>sup: GBL</formula>
      <comment>The worst-case time: unbounded.</comment>
    </query>
  </queries>
</nta>
