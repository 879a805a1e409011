zonescope script 2
open diverge-21.xml
method naive
extrapolation m
process A
say This automaton can stay in `loop` for ever, resetting y at least every 10. z is never reset. According to the paper, UPPAAL 4.1.19 never answers how long it takes. The method `naive` searches as the paper describes.
view node
stored on
step A: start -> loop
cell δ 0
say To time a run, the search adds a clock δ that is never reset. In the matrix of a zone, entries with δ are asterisks (*), and the others are dots (·). This one says δ ≤ 10 on entry to `loop`.
lap
cell z 0
say One lap later z ≤ 20. The model compares no clock with more than M = 20, so larger bounds tell nothing new. Extrapolation drops them from the dots, and that should make the search end.
lap
say Yet the third visit has z ≤ 30. Extrapolation should have dropped that. Let us step inside the last transition, as the key s does.
stage delay
cell z 0
say First time passes, and the upper bounds go.
stage reset
cell z 0
say The invariant y ≤ 10 has limited the wait, so z ≤ 30, and y has been reset. δ ≤ 30 too, since z and δ are equal.
stage extrapolate
cell z 0
say Extrapolation does its job: 30 is above M = 20, so z's bound becomes ∞. It must leave δ alone, as δ's bound is the answer that we are after.
stage close
cell z 0
say Here is the fault. Closing the matrix tightens each entry through every other clock. z − δ ≤ 0 and δ ≤ 30, so z ≤ 30 comes back through δ.
lap 2
say Every lap goes the same way, so every lap gives a new zone and the search never ends. According to the paper, this is what happens to `sup` and `inf` in UPPAAL 4.1.19.
up 2
method paper
view node
stage extrapolate
stage close
cell z 0
say The paper's remedy: never tighten a dot through δ. This is the same step under the method `paper`, after closing, and z's bound stays ∞.
lap
view compare
compare naive
say The key M sets the methods side by side. `naive` and `none` are cut off, while `paper` and `exact` end and find the WCET unbounded. Enter starts the next tour.
