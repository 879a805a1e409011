<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// The simplest way to diverge. Each lap takes exactly 1 and resets the only clock, so
// extrapolation has nothing to do. The zones differ in the observer clock alone, which is 0,
// 1, 2 and so on, and none includes another. The method naive never ends.
//
// Rebuilt from the text of the paper by Al-Bataineh, Reynolds and French on best- and worst-
// case execution times of timed automata. Its figure was not available, so the original may
// differ.

clock x;
clock GBL; // never reset: the queries read it
</declaration>
  <template>
    <name>A</name>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-51">start</name>
      <label kind="invariant" x="-24" y="-34">x &lt;= 1</label>
    </location>
    <location id="id1" x="255" y="0">
      <name x="243" y="-34">end</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id0"/>
      <label kind="guard" x="-25" y="93">x == 1</label>
      <label kind="assignment" x="-25" y="110">x = 0</label>
      <nail x="-40" y="85"/>
      <nail x="40" y="85"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="100" y="-21">x &gt;= 1</label>
    </transition>
  </template>
  <system>system A;</system>
  <queries>
    <query>
      <formula>inf{A.end}: GBL</formula>
      <comment>The best-case time: 1.</comment>
    </query>
    <query>
      <formula>sup: GBL</formula>
      <comment>The worst-case time: unbounded.</comment>
    </query>
  </queries>
</nta>
