zonescope script 2
# Ten minutes on "Finding Minimum and Maximum Termination Time of Timed Automata Models with
# Cyclic Behaviour" by Al-Bataineh, Reynolds and French. Made for 80x24.
#
#     zonescope --script assets/lecture.zs

title 1. How long can it take?
open finite-cycle.xml
method exact
process A
zoom on
say A timed automaton has clocks that all run at one speed. It may stay in `start` while the invariant x ≤ 4 holds, and take an edge when its guard is true. How soon and how late can it reach `end`?
zoom off
view simulate
take 4 A: start -> start
plot x y
say One run: wait 4, and take the loop, which resets x. The dot is where the clocks are now. Delays are real numbers, so no search can try every run.
view node
inactive off
cell 0 y
say A zone is all the clock values that one path can have. Its matrix bounds each difference of two clocks. Row 0, column y says 0 − y ≤ −4, or y ≥ 4.
cell δ 0
say To time a run we add a clock δ that is never reset. The paper calls the entries with δ asterisks (*), and the others dots (·). This asterisk says that δ ≤ 8 on this path.
search all
run wcet
say The largest bound on δ in any zone is the worst-case time (WCET), and the smallest at the goal is the best case (BCET). This cycle ends by itself, so they are easy to find: 12 and 9.

title 2. Forgetting δ gives a wrong answer
open infinite-cycle.xml
method classic
extrapolation m
process A
zoom on
say One more edge: after 12 the automaton may reset both clocks and start again. It can do so for ever, so the WCET is unbounded.
zoom off
view node
stored on
step 2 * A: start -> start
step A: start -> again
step A: again -> start
cell δ 0
say A search for reachability stops when it has seen the dots before. These are the dots of #0, so it stops here, although δ is 12 and not 0.
search all
say It ends, and claims a WCET of 12. To be right, a search must tell zones apart by δ too.

title 3. Keeping δ may never end
open diverge-21.xml
method naive
process A
zoom on
say This automaton may stay in `loop` for ever, and leave once z ≥ 20. Its BCET is 21. According to the paper, UPPAAL 4.1.19 never finds that. The method `naive` searches as the paper describes.
zoom off
step A: start -> loop
lap
cell z 0
say On the first visit to `loop` z ≤ 10, and on the second z ≤ 20. No guard has a constant above M = 20. Extrapolation drops any larger bound, which should make the next laps all alike.
lap
cell z 0
say Yet the third visit has z ≤ 30. Let us look inside that step.
stage reset
cell z 0
say Time has passed and y has been reset. z ≤ 30, and δ ≤ 30 too, as both have run since the start.
stage extrapolate
cell z 0
say Extrapolation does its job: z's bound becomes ∞. It must leave δ alone, since δ's bound is the answer.
stage close
cell z 0
say Then the matrix is closed. z − δ ≤ 0 and δ ≤ 30, so z ≤ 30 comes back through δ. Closing has undone the extrapolation.
lap 3
cell z 0
say So every lap gives a new zone, and the search never ends.

title 4. The paper's remedy
up 3
method paper
view node
stage extrapolate
stage close
cell z 0
say Never tighten a dot through δ. This is the same step under the paper's conditions C1 to C3, and z's bound stays ∞.
lap
cell δ 0
say One lap later the dots are as before, and δ's bound has grown. That is condition C4: the paper takes it for a cycle without end, and stops with an unbounded WCET.
compare naive
say On this model that is right. `classic` ends with a WCET that is too small, and `naive` and `none` do not end.

title 5. Where C4 goes wrong
open false-infinity.xml
method paper
process A
zoom on
say Here a lap takes at most 2, and none starts after y = 5. With 2 before the loop and 2 after its last lap, no run lasts longer than 9.
zoom off
step A: start -> loop
lap 3
cell δ 0
say After three laps y's bound has reached 5, where the guard holds it.
lap
cell δ 0
say After the fourth the dots are as before, and δ's bound has grown from 6 to 7. C4 holds, so the paper's algorithm claims that the WCET is unbounded.
cell δ y
say But δ − y ≤ 2 is the time before y was reset, and no lap changes it. With y ≤ 5 it caps δ at 7. C4 never looks at this entry.

title 6. An exact method
method exact
search all
run wcet
say zonescope sets an entry to ∞ only if all entries that it depends on grow as well. Here one stands still, so the search goes on, and ends with a WCET of 9 and a run that takes that long.
open diverge-1.xml
lap
stage pump
cell δ 0
say Where nothing holds δ back, one lap is enough: the dots repeat and all of δ's row has grown, so it becomes ∞. We call this the pump. With it the search always ends.
open diverge-21.xml
solve
run bcet
say Back to the model on which `naive` never ends. The WCET is proved unbounded and the BCET is 21, with a run and the guards that add up to it. Esc leaves you here to explore.
