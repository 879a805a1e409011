// Queries for edf.xta.

// Every job meets its deadline.
A[] forall (i : id_t) (pending[i] || Task(i).due) imply age[i] <= DEADLINE[i]

// The worst response time of each task.
sup{pending[0]}: age[0]
sup{pending[1]}: age[1]
sup{pending[2]}: age[2]
sup{pending[3]}: age[3]
