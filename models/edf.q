// Queries for edf.xta.

// Every job meets its deadline.
A[] forall (i : id_t) Task(i).turn > 0 imply age[i] <= DEADLINE[i]

// The worst response time of each task.
sup{Task(0).done}: age[0]
sup{Task(1).done}: age[1]
sup{Task(2).done}: age[2]
sup{Task(3).done}: age[3]
