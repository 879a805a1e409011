<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// Three cycles through start. Each tests a clock that only another one resets, so no cycle,
// and no pair of them, can go on for ever. Taken in turn they can, and the WCET is unbounded.
// The method naive never ends.
//
// Rebuilt from the text of the paper by Al-Bataineh, Reynolds and French on best- and worst-
// case execution times of timed automata. Its figure was not available, so the original may
// differ.

clock x, u, v, w;
clock GBL; // never reset: the queries read it
</declaration>
  <template>
    <name>A</name>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-34">start</name>
      <urgent/>
    </location>
    <location id="id1" x="-306" y="0">
      <name x="-326" y="-51">first</name>
      <label kind="invariant" x="-330" y="-34">x &lt;= 2</label>
    </location>
    <location id="id2" x="0" y="-238">
      <name x="-24" y="-289">second</name>
      <label kind="invariant" x="-24" y="-272">x &lt;= 2</label>
    </location>
    <location id="id3" x="0" y="238">
      <name x="-20" y="255">third</name>
      <label kind="invariant" x="-24" y="272">x &lt;= 2</label>
    </location>
    <location id="id4" x="306" y="0">
      <name x="294" y="-34">end</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="-180" y="-80">u &lt;= 3</label>
      <label kind="assignment" x="-180" y="-63">x = 0</label>
      <nail x="-153" y="-40"/>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id0"/>
      <label kind="guard" x="-180" y="46">x &gt;= 1</label>
      <label kind="assignment" x="-180" y="63">v = 0</label>
      <nail x="-153" y="40"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id2"/>
      <label kind="guard" x="48" y="-140">v &lt;= 3</label>
      <label kind="assignment" x="48" y="-123">x = 0</label>
      <nail x="40" y="-119"/>
    </transition>
    <transition>
      <source ref="id2"/>
      <target ref="id0"/>
      <label kind="guard" x="-100" y="-160">x &gt;= 1</label>
      <label kind="assignment" x="-100" y="-143">w = 0</label>
      <nail x="-40" y="-119"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id3"/>
      <label kind="guard" x="48" y="102">w &lt;= 3</label>
      <label kind="assignment" x="48" y="119">x = 0</label>
      <nail x="40" y="119"/>
    </transition>
    <transition>
      <source ref="id3"/>
      <target ref="id0"/>
      <label kind="guard" x="-100" y="119">x &gt;= 1</label>
      <label kind="assignment" x="-100" y="136">u = 0</label>
      <nail x="-40" y="119"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id4"/>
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
      <comment>The worst-case time: unbounded.</comment>
    </query>
  </queries>
</nta>
