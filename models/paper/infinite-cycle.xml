<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// Three laps of 4, and then an edge back to the initial zone, so the WCET is unbounded. The
// method classic has seen those clock values before, stops there, and claims 12.
//
// Rebuilt from the text of the paper by Al-Bataineh, Reynolds and French on best- and worst-
// case execution times of timed automata. Its figure was not available, so the original may
// differ.

clock x, y;
clock GBL; // never reset: the queries read it
</declaration>
  <template>
    <name>A</name>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-51">start</name>
      <label kind="invariant" x="-24" y="-34">x &lt;= 4</label>
    </location>
    <location id="id1" x="-255" y="0">
      <name x="-275" y="-34">again</name>
      <urgent/>
    </location>
    <location id="id2" x="255" y="0">
      <name x="243" y="-34">end</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id0"/>
      <label kind="guard" x="-60" y="93">x == 4 &amp;&amp; y &lt;= 8</label>
      <label kind="assignment" x="-60" y="110">x = 0</label>
      <nail x="-40" y="85"/>
      <nail x="40" y="85"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id2"/>
      <label kind="guard" x="100" y="-21">y &gt;= 9</label>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="-155" y="-21">y == 12</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id0"/>
      <label kind="assignment" x="-190" y="55">x = 0, y = 0</label>
      <nail x="-204" y="51"/>
      <nail x="-85" y="51"/>
    </transition>
  </template>
  <system>system A;</system>
  <queries>
    <query>
      <formula>inf{A.end}: GBL</formula>
      <comment>The best-case time: 9.</comment>
    </query>
    <query>
      <formula>sup: GBL</formula>
      <comment>The worst-case time: unbounded.</comment>
    </query>
  </queries>
</nta>
