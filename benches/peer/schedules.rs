//! Networks that finish. Each piece of work raises `done` once.

use crate::network::Network;

/// A network, and the value of `done` at its goal.
pub struct Work {
    pub network: Network,
    pub count: usize,
}

fn work(count: usize) -> Work {
    let mut network = Network::default();
    network.integers("done", 1, count);
    Work { network, count }
}

/// Numbers that look arbitrary and are the same on every run.
fn scatter(seed: usize, below: usize) -> usize {
    (seed.wrapping_add(1).wrapping_mul(2_654_435_761) >> 11) % below
}

/// A worker that is free takes any task that is left, at once.
pub fn tasks(tasks: usize, workers: usize) -> Work {
    let mut work = work(tasks);
    work.network.integers("taken", tasks, 1);
    work.network.integers("started", 1, tasks);
    for id in 0..workers {
        let worker = work.network.process(&format!("W{id}"));
        worker.location("free", "committed:").location("off", "");
        worker.edge(("free", "off"), &format!("started=={tasks}"), "");
        for task in 0..tasks {
            let (name, least) = (format!("task{task}"), 5 + scatter(task, 12) + id);
            let take = format!("taken[{task}]=1;started=started+1;$=0");
            worker
                .location(&name, &format!("invariant:$<={}", least + 1 + scatter(task + 50, 4)))
                .edge(("free", &name), &format!("taken[{task}]==0"), &take)
                .edge((&name, "free"), &format!("$>={least}"), "done=done+1");
        }
    }
    work
}

/// Each job visits every machine once, in its own order.
pub fn job_shop(jobs: usize, machines: usize) -> Work {
    let mut work = work(jobs);
    work.network.integers("busy", machines, 1);
    for id in 0..jobs {
        let job = work.network.process(&format!("J{id}"));
        job.location("before0", "");
        for stage in 0..machines {
            let machine = (if id % 2 == 0 { id + stage } else { id + machines - stage }) % machines;
            let (queued, running) = (format!("before{stage}"), format!("at{stage}"));
            let (next, busy) = (format!("before{}", stage + 1), format!("busy[{machine}]"));
            let count = if stage + 1 == machines { ";done=done+1" } else { "" };
            let length = 1 + scatter(id * machines + stage, 9);
            job.location(&running, "")
                .location(&next, "")
                .edge((&queued, &running), &format!("{busy}==0"), &format!("{busy}=1;$=0"))
                .edge((&running, &next), &format!("$>={length}"), &format!("{busy}=0{count}"));
        }
    }
    work
}

/// One cycle that a second clock ends.
pub fn long_cycle(laps: usize) -> Work {
    let mut work = work(1);
    work.network.clock("total");
    work.network
        .process("Timer")
        .location("counting", "invariant:$<=3")
        .location("expired", "")
        .edge(("counting", "counting"), &format!("$==3&&total<{}", 3 * laps), "$=0")
        .edge(("counting", "expired"), &format!("total>={}", 3 * laps), "done=done+1");
    work
}

/// Senders wait for an answer, and try again after a time-out of their own. The line loses a few.
pub fn retries(senders: usize, losses: usize) -> Work {
    let mut work = work(senders);
    work.network.integers("lost", 1, losses);
    for id in 0..senders {
        let timeout = 6 + id;
        work.network
            .process(&format!("S{id}"))
            .location("ready", "invariant:$<=2")
            .location("sent", "invariant:$<=4")
            .location("unheard", &format!("invariant:$<={timeout}"))
            .location("answered", "")
            .edge(("ready", "sent"), "$>=1", "$=0")
            .edge(("sent", "unheard"), &format!("lost<{losses}"), "lost=lost+1")
            .edge(("unheard", "ready"), &format!("$=={timeout}"), "$=0")
            .edge(("sent", "answered"), "$>=2", "done=done+1");
    }
    work
}

/// Boxes pass through a row of stations. Each looks for its next box when it has waited a while.
pub fn line(boxes: usize, stations: usize) -> Work {
    let mut work = work(boxes);
    work.network.integers("fed", 1, boxes);
    work.network.integers("tray", stations, boxes);
    for id in 0..stations {
        let (least, tray) = (4 + scatter(id, 5), format!("tray[{id}]"));
        let (some, none, take) = match id {
            0 => (format!("fed<{boxes}"), format!("fed=={boxes}"), "fed=fed+1".into()),
            _ => (format!("{tray}>0"), format!("{tray}==0"), format!("{tray}={tray}-1")),
        };
        let next = if id + 1 == stations { "done".into() } else { format!("tray[{}]", id + 1) };
        work.network
            .process(&format!("S{id}"))
            .location("looking", "invariant:$<=2")
            .location("working", &format!("invariant:$<={}", least + 2))
            .edge(("looking", "looking"), &format!("$==2&&{none}"), "$=0")
            .edge(("looking", "working"), &some, &format!("{take};$=0"))
            .edge(("working", "looking"), &format!("$>={least}"), &format!("{next}={next}+1;$=0"));
    }
    work
}
