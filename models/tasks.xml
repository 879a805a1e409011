<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// Three periodic tasks share one processor, with fixed priorities and preemption. Task 0 has
// the highest priority, and all are first released together.
//
// No clock is ever stopped. A task finishes when its clock e reaches its budget, and each task
// that preempts it adds its own cost to that budget. The worst response times are those of
// classical response-time analysis: 1, 3 and 10.

const int C0 = 1, T0 = 4; // cost and period
const int C1 = 2, T1 = 6;
const int C2 = 3, T2 = 13;

typedef int[0, 2] task_t;
const int COST[task_t] = {C0, C1, C2};
const int PERIOD[task_t] = {T0, T1, T2};
const int LONGEST = (T0 &gt;? T1 &gt;? T2) + C0 + C1 + C2;

bool pending[task_t] = {true, true, true}; // released and not finished
int[0, LONGEST] budget[task_t];            // 0 unless the task has started

urgent broadcast chan dispatch;
broadcast chan finish;

// A task that is due to finish does so before anything that is released at the same instant.
chan priority default &lt; finish;
</declaration>
  <template>
    <name>Task</name>
    <parameter>const task_t id</parameter>
    <declaration>clock t; // since the release
clock e; // since the start, preemptions included

bool first() {
    return forall (j : task_t) j &gt;= id || !pending[j];
}

void start() {
    for (j : task_t) {
        if (budget[j] &gt; 0) {
            budget[j] += COST[id];
        }
    }
    budget[id] = COST[id];
    e = 0;
}

// Past a missed period this model would give response times that are too short.
void cannot_queue_a_late_job() {
    assert(false); // A job is late. fixed-priority.xta lets late jobs queue.
}</declaration>
    <location id="id0" x="0" y="0">
      <name x="-20" y="-51">ready</name>
      <label kind="invariant" x="-60" y="-34">t &lt;= PERIOD[id]</label>
    </location>
    <location id="id1" x="340" y="0">
      <name x="312" y="-51">started</name>
      <label kind="invariant" x="204" y="-34">t &lt;= PERIOD[id] &amp;&amp; e &lt;= budget[id]</label>
    </location>
    <location id="id2" x="680" y="0">
      <name x="664" y="-34">done</name>
      <committed/>
    </location>
    <location id="id3" x="340" y="238">
      <name x="324" y="255">idle</name>
      <label kind="invariant" x="280" y="272">t &lt;= PERIOD[id]</label>
    </location>
    <location id="id4" x="170" y="119">
      <name x="146" y="136">missed</name>
      <urgent/>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard" x="120" y="-55">first()</label>
      <label kind="synchronisation" x="120" y="-38">dispatch!</label>
      <label kind="assignment" x="120" y="-21">start()</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id2"/>
      <label kind="guard" x="400" y="4">e == budget[id]</label>
      <label kind="synchronisation" x="400" y="21">finish!</label>
      <label kind="assignment" x="400" y="38">budget[id] = 0, pending[id] = false</label>
    </transition>
    <transition>
      <source ref="id2"/>
      <target ref="id3"/>
      <nail x="680" y="238"/>
    </transition>
    <transition>
      <source ref="id3"/>
      <target ref="id0"/>
      <label kind="guard" x="60" y="242">t == PERIOD[id]</label>
      <label kind="assignment" x="60" y="259">t = 0, pending[id] = true</label>
      <nail x="0" y="238"/>
    </transition>
    <transition>
      <source ref="id0"/>
      <target ref="id4"/>
      <label kind="guard" x="10" y="85">t == PERIOD[id]</label>
    </transition>
    <transition>
      <source ref="id1"/>
      <target ref="id4"/>
      <label kind="guard" x="240" y="76">t == PERIOD[id]</label>
    </transition>
    <transition>
      <source ref="id4"/>
      <target ref="id4"/>
      <label kind="assignment" x="130" y="170">cannot_queue_a_late_job()</label>
      <nail x="150" y="165"/>
      <nail x="190" y="165"/>
    </transition>
  </template>
  <system>system Task;</system>
  <queries>
    <query>
      <formula>A[] forall (i : task_t) not Task(i).missed</formula>
      <comment>Every task finishes within its period.</comment>
    </query>
    <query>
      <formula>sup{Task(2).done}: Task(2).t</formula>
      <comment>The worst response time of task 2.</comment>
    </query>
    <query>
      <formula>sup{Task(1).done}: Task(1).t</formula>
      <comment>The worst response time of task 1.</comment>
    </query>
    <query>
      <formula>sup{Task(0).done}: Task(0).t</formula>
      <comment>The worst response time of task 0.</comment>
    </query>
  </queries>
</nta>
