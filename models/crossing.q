// Queries for crossing.xta.

// The gate is down whenever a train crosses.
A[] Train.crossing imply Gate.down

// An announced train always gets through.
Train.near --> Train.far

// Nothing forces a train to come, so this one is false.
A<> Train.crossing

// The longest that the gate has been closing or closed while a train crosses.
sup{Train.crossing}: Gate.x
