// Queries for fixed-priority.xta.

// Every job meets its deadline.
A[] forall (i : id_t) Task(i).turn > 0 imply Task(i).age <= DEADLINE[i]

// The worst response time of each task.
sup{Task(0).done}: Task(0).age
sup{Task(1).done}: Task(1).age
sup{Task(2).done}: Task(2).age
sup{Task(3).done}: Task(3).age
