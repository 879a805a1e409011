<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// Items pass through three stages, and a new one enters before the last has left. The time
// from "an item enters" to "an item leaves" is therefore not a latency, as the item that
// leaves may be an earlier one.
//
// To follow one item, the source may tag any item, once, and the tag moves with it. The
// latency is the time from tag[0] to tag[STAGES].

const int STAGES = 3;
typedef int[0, STAGES - 1] stage_t;

const int FASTEST[STAGES] = {2, 3, 1};
const int SLOWEST[STAGES] = {4, 4, 3};

urgent chan pass[STAGES + 1]; // pass[n] brings an item to stage n, or to the sink
bool tag[STAGES + 1];         // where the tagged item is
bool tagged;                  // whether an item has been tagged
</declaration>
  <template>
    <name>Source</name>
    <declaration>clock t;</declaration>
    <location id="id0" x="0" y="0">
      <name x="-24" y="-51">making</name>
      <label kind="invariant" x="-24" y="-34">t &lt;= 6</label>
    </location>
    <location id="id1" x="306" y="0">
      <name x="274" y="-34">offering</name>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="130" y="-38">t &gt;= 5</label>
      <label kind="assignment" x="130" y="-21">t = 0</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id0"/>
      <label kind="synchronisation" x="125" y="47">pass[0]!</label>
      <nail x="255" y="68"/>
      <nail x="51" y="68"/>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id0"/>
      <label kind="guard" x="45" y="140">!tagged</label>
      <label kind="synchronisation" x="45" y="157">pass[0]!</label>
      <label kind="assignment" x="45" y="174">tagged = true, tag[0] = true</label>
      <nail x="306" y="136"/>
      <nail x="0" y="136"/>
    </transition>
  </template>
  <template>
    <name>Stage</name>
    <parameter>const stage_t id</parameter>
    <declaration>clock x;</declaration>
    <location id="id2" x="0" y="0">
      <name x="-16" y="-34">idle</name>
    </location>
    <location id="id3" x="255" y="0">
      <name x="227" y="-51">working</name>
      <label kind="invariant" x="191" y="-34">x &lt;= SLOWEST[id]</label>
    </location>
    <location id="id4" x="510" y="0">
      <name x="482" y="-34">holding</name>
    </location>
    <init ref="id2"/>
    <transition>
      <source ref="id2"/>
      <target ref="id3"/>
      <label kind="synchronisation" x="80" y="4">pass[id]?</label>
      <label kind="assignment" x="80" y="21">x = 0</label>
    </transition>
    <transition>
      <source ref="id3"/>
      <target ref="id4"/>
      <label kind="guard" x="320" y="4">x &gt;= FASTEST[id]</label>
    </transition>
    <transition>
      <source ref="id4"/>
      <target ref="id2"/>
      <label kind="synchronisation" x="110" y="91">pass[id + 1]!</label>
      <label kind="assignment" x="110" y="108">tag[id + 1] = tag[id], tag[id] = false</label>
      <nail x="510" y="85"/>
      <nail x="0" y="85"/>
    </transition>
  </template>
  <template>
    <name>Sink</name>
    <location id="id5" x="0" y="0">
      <name x="-16" y="-34">idle</name>
    </location>
    <location id="id6" x="255" y="0">
      <name x="243" y="-34">got</name>
      <committed/>
    </location>
    <init ref="id5"/>
    <transition>
      <source ref="id5"/>
      <target ref="id6"/>
      <label kind="synchronisation" x="80" y="-21">pass[STAGES]?</label>
    </transition>
    <transition>
      <source ref="id6"/>
      <target ref="id5"/>
      <nail x="204" y="68"/>
      <nail x="51" y="68"/>
    </transition>
  </template>
  <system>system Source, Stage, Sink;</system>
  <queries>
    <query>
      <formula>A[] not deadlock</formula>
      <comment>The pipeline never jams.</comment>
    </query>
    <query>
      <formula>tag[0] --&gt; tag[STAGES]</formula>
      <comment>The tagged item always leaves.</comment>
    </query>
  </queries>
</nta>
