//! Networks that run for ever, after the usual benchmarks of the field.

use crate::network::Network;

/// Fischer's mutual exclusion.
pub fn fischer(processes: usize) -> Network {
    let mut network = Network::default();
    network.integers("name", 1, processes);
    for id in 1..=processes {
        network
            .process(&format!("P{id}"))
            .location("away", "")
            .location("writing", "invariant:$<=3")
            .location("checking", "")
            .location("inside", "")
            .edge(("away", "writing"), "name==0", "$=0")
            .edge(("writing", "checking"), "", &format!("name={id};$=0"))
            .edge(("checking", "writing"), "name==0", "$=0")
            .edge(("checking", "inside"), &format!("name=={id}&&$>3"), "")
            .edge(("inside", "away"), "", "name=0");
    }
    network
}

/// Stations share a bus with collision detection. The bus tells them of a collision one by one.
pub fn collisions(stations: usize) -> Network {
    let mut network = Network::default();
    network.integers("told", 1, stations);
    let bus = network.process("Bus");
    bus.location("quiet", "")
        .location("carrying", "")
        .location("garbled", "invariant:$<20")
        .location("telling", "committed:")
        .on("start", ("quiet", "carrying"), "", "$=0")
        .on("start", ("carrying", "garbled"), "$<20", "$=0")
        .on("sense", ("carrying", "carrying"), "$>=20", "")
        .on("finish", ("carrying", "quiet"), "", "")
        .edge(("garbled", "telling"), "", "")
        .edge(("telling", "quiet"), &format!("told=={stations}"), "told=0");
    for id in 1..=stations {
        let turn = format!("told=={}", id - 1);
        bus.on(&format!("jam{id}"), ("telling", "telling"), &turn, "told=told+1");
    }
    for id in 1..=stations {
        let station = network.process(&format!("P{id}"));
        station
            .location("idle", "")
            .location("sending", "invariant:$<=600")
            .location("backing", "invariant:$<40")
            .on("finish", ("sending", "idle"), "$==600", "")
            .on("jam", ("idle", "idle"), "", "")
            .on("jam", ("sending", "backing"), "", "$=0");
        for source in ["idle", "backing"] {
            station.on("start", (source, "sending"), "", "$=0");
            station.on("sense", (source, "backing"), "", "$=0");
            station.on("jam", (source, "backing"), "", "$=0");
        }
        for event in ["start", "sense", "finish"] {
            network.synchronise(&format!("Bus@{event}:P{id}@{event}"));
        }
        network.synchronise(&format!("Bus@jam{id}:P{id}@jam"));
    }
    network
}

/// Trains queue for a bridge in a ring buffer, which they never clear.
pub fn bridge(trains: usize) -> Network {
    let mut network = Network::default();
    network.integers("queue", trains, trains);
    network.integers("head", 1, trains);
    network.integers("waiting", 1, trains);
    for id in 1..=trains {
        let join = format!("queue[(head+waiting)%{trains}]={id};waiting=waiting+1;$=0");
        let leave = format!("head=(head+1)%{trains};waiting=waiting-1");
        network
            .process(&format!("P{id}"))
            .location("far", "")
            .location("near", "invariant:$<=15")
            .location("halted", "")
            .location("starting", "invariant:$<=12")
            .location("crossing", "invariant:$<=6")
            .edge(("far", "near"), "waiting==0", &join)
            .edge(("far", "halted"), "waiting>0", &join)
            .edge(("near", "crossing"), "$>=8", "$=0")
            .edge(("halted", "starting"), &format!("queue[head]=={id}"), "$=0")
            .edge(("starting", "crossing"), "$>=5", "$=0")
            .edge(("crossing", "far"), "$>=2", &leave);
    }
    network
}

/// Philosophers who put their first fork down again if the second takes too long.
pub fn philosophers(seats: usize) -> Network {
    let mut network = Network::default();
    network.integers("fork", seats, 1);
    for seat in 0..seats {
        let (left, right) = (format!("fork[{seat}]"), format!("fork[{}]", (seat + 1) % seats));
        network
            .process(&format!("P{}", seat + 1))
            .location("thinking", "")
            .location("reaching", "invariant:$<=2")
            .location("eating", "invariant:$<=7")
            .location("clearing", "invariant:$<=0")
            .edge(("thinking", "reaching"), &format!("{left}==0"), &format!("{left}=1;$=0"))
            .edge(("reaching", "thinking"), "$>=2", &format!("{left}=0"))
            .edge(("reaching", "eating"), &format!("{right}==0"), &format!("{right}=1;$=0"))
            .edge(("eating", "clearing"), "$>=7", &format!("{right}=0;$=0"))
            .edge(("clearing", "thinking"), "", &format!("{left}=0"));
    }
    network
}

/// Sensors report in their own slots of a frame, and all start the next frame at the same moment.
pub fn slots(sensors: usize) -> Network {
    let mut network = Network::default();
    let frame = 10 * sensors + 10;
    for id in 1..=sensors {
        let bounded = |limit: usize| format!("invariant:$<={limit}");
        network
            .process(&format!("P{id}"))
            .location("asleep", &bounded(10 * id))
            .location("reporting", &bounded(10 * id + 4))
            .location("listening", &bounded(10 * id + 8))
            .location("resting", &bounded(frame))
            .edge(("asleep", "reporting"), &format!("$>={}", 10 * id), "")
            .edge(("reporting", "listening"), &format!("$>={}", 10 * id + 2), "")
            .edge(("listening", "resting"), "", "")
            .edge(("resting", "asleep"), &format!("$>={frame}"), "$=0");
    }
    network
}

/// Machines work at their own pace, and a cart that goes round empties them.
pub fn rounds(machines: usize) -> Network {
    let mut network = Network::default();
    network.integers("stop", 1, machines);
    network.process("Cart").location("driving", "invariant:$<=5").edge(
        ("driving", "driving"),
        "$>=3",
        &format!("stop=(stop+1)%{machines};$=0"),
    );
    for id in 0..machines {
        network
            .process(&format!("P{}", id + 1))
            .location("empty", "")
            .location("loading", "invariant:$<=4")
            .location("working", &format!("invariant:$<={}", 9 + id))
            .location("full", "")
            .location("spoilt", "")
            .edge(("empty", "loading"), "", "$=0")
            .edge(("loading", "working"), "$>=1", "$=0")
            .edge(("working", "full"), "$>=6", "$=0")
            .edge(("full", "empty"), &format!("stop=={id}&&$<=12"), "")
            .edge(("full", "spoilt"), "$>12", "")
            .edge(("spoilt", "empty"), &format!("stop=={id}"), "");
    }
    network
}
