<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// No lap starts after y = 5, so the WCET is 9. Yet two visits to loop have equal bounds on x
// and y while the observer clock has grown, which the paper's cycle test takes for a cycle
// without end. The method paper claims that the WCET is unbounded.
//
// This model is not rebuilt from a figure. It is a counterexample to the algorithm in the
// paper by Al-Bataineh, Reynolds and French.

clock x, y;
clock GBL; // never reset: the queries read it
</declaration>
  <template>
    <name>A</name>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-51">start</name>
      <label kind="invariant" x="-24" y="-34">x &lt;= 2</label>
    </location>
    <location id="id1" x="204" y="0">
      <name x="188" y="-51">loop</name>
      <label kind="invariant" x="180" y="-34">x &lt;= 2</label>
    </location>
    <location id="id2" x="408" y="0">
      <name x="396" y="-34">end</name>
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
      <label kind="guard" x="180" y="93">y &lt;= 5</label>
      <label kind="assignment" x="180" y="110">x = 0</label>
      <nail x="164" y="85"/>
      <nail x="244" y="85"/>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id2"/>
    </transition>
  </template>
  <system>system A;</system>
  <queries>
    <query>
      <formula>inf{A.end}: GBL</formula>
      <comment>The best-case time: 0.</comment>
    </query>
    <query>
      <formula>sup: GBL</formula>
      <comment>The worst-case time: 9.</comment>
    </query>
  </queries>
</nta>
