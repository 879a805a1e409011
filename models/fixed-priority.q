// Queries for fixed-priority.xta.

// Every job meets its deadline.
A[] forall (i : id_t) (pending[i] || Task(i).due) imply Task(i).age <= DEADLINE[i]

// The worst response time of each task.
sup{pending[0]}: Task(0).age
sup{pending[1]}: Task(1).age
sup{pending[2]}: Task(2).age
sup{pending[3]}: Task(3).age
