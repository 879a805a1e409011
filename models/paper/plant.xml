<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// A manufacturing plant. Boxes ride a belt to its right end. The G-robot lifts each one to the
// station, and when that has processed it, the D-robot puts it back on the belt. A run ends
// when the last box is back. There are 3 + BOXES processes.
//
// Times marked "given" are in the paper's text. Those marked "chosen" are ours, and are not
// tuned to its tables. We also chose that all boxes set off together, queue at the end of the
// belt instead of falling off, and are served in order.
//
// Rebuilt from the text of the paper by Al-Bataineh, Reynolds and French on best- and worst-
// case execution times of timed automata. Its figures were not available, so the original may
// differ.

const int BOXES = 3;
const int SAME_SPEED = 0; // 1: both robots are equally fast, and faster than otherwise

const int BELT_MIN = 133, BELT_MAX = 134; // given
const int WORK_MIN = 8, WORK_MAX = 10;    // given

// To pick up or put down, and to turn. Given with SAME_SPEED, and chosen without.
const int D_GRIP_MIN = SAME_SPEED ? 1 : 2, D_GRIP_MAX = SAME_SPEED ? 2 : 3;
const int D_TURN_MIN = SAME_SPEED ? 2 : 4, D_TURN_MAX = SAME_SPEED ? 6 : 7;
const int G_GRIP_MIN = SAME_SPEED ? 1 : 3, G_GRIP_MAX = SAME_SPEED ? 2 : 5;
const int G_TURN_MIN = SAME_SPEED ? 2 : 6, G_TURN_MAX = SAME_SPEED ? 6 : 10;

typedef int[0, BOXES - 1] box_t;
int[0, BOXES] arrived, picked, returned; // how many boxes have got this far

urgent chan grab, s_empty, s_ready;
chan load, unload, drop;

clock GBL; // never reset: the queries read it
</declaration>
  <template>
    <name>DRobot</name>
    <declaration>clock x;</declaration>
    <location id="id0" x="0" y="0">
      <name x="-16" y="-34">idle</name>
    </location>
    <location id="id1" x="255" y="0">
      <name x="227" y="-51">picking</name>
      <label kind="invariant" x="195" y="-34">x &lt;= D_GRIP_MAX</label>
    </location>
    <location id="id2" x="510" y="0">
      <name x="458" y="-51">turning_right</name>
      <label kind="invariant" x="450" y="-34">x &lt;= D_TURN_MAX</label>
    </location>
    <location id="id3" x="510" y="170">
      <name x="482" y="187">putting</name>
      <label kind="invariant" x="450" y="204">x &lt;= D_GRIP_MAX</label>
    </location>
    <location id="id4" x="0" y="170">
      <name x="-48" y="187">turning_left</name>
      <label kind="invariant" x="-60" y="204">x &lt;= D_TURN_MAX</label>
    </location>
    <location id="id5" x="850" y="170">
      <name x="838" y="136">end</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="synchronisation" x="90" y="4">s_ready?</label>
      <label kind="assignment" x="90" y="21">x = 0</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id2"/>
      <label kind="guard" x="320" y="4">x &gt;= D_GRIP_MIN</label>
      <label kind="synchronisation" x="320" y="21">unload!</label>
      <label kind="assignment" x="320" y="38">x = 0</label>
    </transition>
    <transition>
      <source ref="id2"/>
      <target ref="id3"/>
      <label kind="guard" x="518" y="68">x &gt;= D_TURN_MIN</label>
      <label kind="assignment" x="518" y="85">x = 0</label>
    </transition>
    <transition>
      <source ref="id3"/>
      <target ref="id4"/>
      <label kind="guard" x="100" y="115">x &gt;= D_GRIP_MIN &amp;&amp; returned &lt; BOXES - 1</label>
      <label kind="synchronisation" x="100" y="132">drop!</label>
      <label kind="assignment" x="100" y="149">x = 0</label>
    </transition>
    <transition>
      <source ref="id4"/>
      <target ref="id0"/>
      <label kind="guard" x="-130" y="76">x &gt;= D_TURN_MIN</label>
    </transition>
    <transition>
      <source ref="id3"/>
      <target ref="id5"/>
      <label kind="guard" x="535" y="132">x &gt;= D_GRIP_MIN &amp;&amp; returned == BOXES - 1</label>
      <label kind="synchronisation" x="535" y="149">drop!</label>
    </transition>
  </template>
  <template>
    <name>GRobot</name>
    <declaration>clock x;</declaration>
    <location id="id6" x="0" y="0">
      <name x="-40" y="-34">inspecting</name>
    </location>
    <location id="id7" x="255" y="0">
      <name x="227" y="-51">picking</name>
      <label kind="invariant" x="195" y="-34">x &lt;= G_GRIP_MAX</label>
    </location>
    <location id="id8" x="510" y="0">
      <name x="458" y="-51">turning_right</name>
      <label kind="invariant" x="450" y="-34">x &lt;= G_TURN_MAX</label>
    </location>
    <location id="id9" x="510" y="170">
      <name x="482" y="187">waiting</name>
    </location>
    <location id="id10" x="255" y="170">
      <name x="227" y="187">putting</name>
      <label kind="invariant" x="195" y="204">x &lt;= G_GRIP_MAX</label>
    </location>
    <location id="id11" x="0" y="170">
      <name x="-48" y="187">turning_left</name>
      <label kind="invariant" x="-60" y="204">x &lt;= G_TURN_MAX</label>
    </location>
    <init ref="id6"/>
    <transition>
      <source ref="id6"/>
      <target ref="id7"/>
      <label kind="synchronisation" x="100" y="4">grab!</label>
      <label kind="assignment" x="100" y="21">x = 0</label>
    </transition>
    <transition>
      <source ref="id7"/>
      <target ref="id8"/>
      <label kind="guard" x="320" y="4">x &gt;= G_GRIP_MIN</label>
      <label kind="assignment" x="320" y="21">x = 0</label>
    </transition>
    <transition>
      <source ref="id8"/>
      <target ref="id9"/>
      <label kind="guard" x="518" y="76">x &gt;= G_TURN_MIN</label>
    </transition>
    <transition>
      <source ref="id9"/>
      <target ref="id10"/>
      <label kind="synchronisation" x="350" y="132">s_empty?</label>
      <label kind="assignment" x="350" y="149">x = 0</label>
    </transition>
    <transition>
      <source ref="id10"/>
      <target ref="id11"/>
      <label kind="guard" x="65" y="115">x &gt;= G_GRIP_MIN</label>
      <label kind="synchronisation" x="65" y="132">load!</label>
      <label kind="assignment" x="65" y="149">x = 0</label>
    </transition>
    <transition>
      <source ref="id11"/>
      <target ref="id6"/>
      <label kind="guard" x="-130" y="76">x &gt;= G_TURN_MIN</label>
    </transition>
  </template>
  <template>
    <name>Station</name>
    <declaration>clock x;</declaration>
    <location id="id12" x="0" y="0">
      <name x="-20" y="-34">empty</name>
    </location>
    <location id="id13" x="255" y="0">
      <name x="227" y="-34">loading</name>
    </location>
    <location id="id14" x="510" y="0">
      <name x="470" y="-51">processing</name>
      <label kind="invariant" x="458" y="-34">x &lt;= WORK_MAX</label>
    </location>
    <location id="id15" x="510" y="170">
      <name x="490" y="187">ready</name>
    </location>
    <location id="id16" x="0" y="170">
      <name x="-36" y="187">unloading</name>
    </location>
    <init ref="id12"/>
    <transition>
      <source ref="id12"/>
      <target ref="id13"/>
      <label kind="synchronisation" x="95" y="4">s_empty!</label>
    </transition>
    <transition>
      <source ref="id13"/>
      <target ref="id14"/>
      <label kind="synchronisation" x="360" y="4">load?</label>
      <label kind="assignment" x="360" y="21">x = 0</label>
    </transition>
    <transition>
      <source ref="id14"/>
      <target ref="id15"/>
      <label kind="guard" x="518" y="76">x &gt;= WORK_MIN</label>
    </transition>
    <transition>
      <source ref="id15"/>
      <target ref="id16"/>
      <label kind="synchronisation" x="220" y="149">s_ready!</label>
    </transition>
    <transition>
      <source ref="id16"/>
      <target ref="id12"/>
      <label kind="synchronisation" x="-65" y="76">unload?</label>
    </transition>
  </template>
  <template>
    <name>Box</name>
    <parameter>const box_t id</parameter>
    <declaration>clock x;</declaration>
    <location id="id17" x="0" y="0">
      <name x="-24" y="-51">riding</name>
      <label kind="invariant" x="-52" y="-34">x &lt;= BELT_MAX</label>
    </location>
    <location id="id18" x="306" y="0">
      <name x="278" y="-34">queuing</name>
    </location>
    <location id="id19" x="510" y="0">
      <name x="482" y="-34">handled</name>
    </location>
    <location id="id20" x="714" y="0">
      <name x="698" y="-34">back</name>
    </location>
    <init ref="id17"/>
    <transition>
      <source ref="id17"/>
      <target ref="id18"/>
      <label kind="guard" x="35" y="4">x &gt;= BELT_MIN &amp;&amp; arrived == id</label>
      <label kind="assignment" x="35" y="21">arrived++</label>
    </transition>
    <transition>
      <source ref="id18"/>
      <target ref="id19"/>
      <label kind="guard" x="360" y="4">picked == id</label>
      <label kind="synchronisation" x="360" y="21">grab?</label>
      <label kind="assignment" x="360" y="38">picked++</label>
    </transition>
    <transition>
      <source ref="id19"/>
      <target ref="id20"/>
      <label kind="guard" x="555" y="4">returned == id</label>
      <label kind="synchronisation" x="555" y="21">drop?</label>
      <label kind="assignment" x="555" y="38">returned++</label>
    </transition>
  </template>
  <system>D = DRobot();
G = GRobot();
S = Station();
system D, G, S, Box;</system>
  <queries>
    <query>
      <formula>inf{D.end}: GBL</formula>
      <comment>The best-case time until the last box is back on the belt.</comment>
    </query>
    <query>
      <formula>sup: GBL</formula>
      <comment>The worst-case time.</comment>
    </query>
  </queries>
</nta>
