//! Random networks.

use super::labels::Site;
use super::{Dice, Style};
use crate::net::*;

/// A network in a style of its own.
pub fn any(dice: &mut Dice) -> Net {
    let style = Style::any(dice);
    styled(dice, style)
}

/// A network whose clock bounds grow with a plain `int`.
pub fn growing(dice: &mut Dice) -> Net {
    let style = Style { growing: 45, ..Style::any(dice) };
    styled(dice, style)
}

/// A network in one of UPPAAL's formats that is full of branch points and disjunctions.
pub fn branching(dice: &mut Dice) -> Net {
    let style = Style { disjunctions: 60, branches: 30, ..Style::any(dice) };
    let mut thrown = std::iter::repeat_with(|| styled(dice, style));
    thrown.find(|net| net.dialect != Dialect::TChecker).unwrap()
}

/// A network of two or three clocks whose differences are compared.
pub fn diagonal(dice: &mut Dice) -> Net {
    let mut thrown = std::iter::repeat_with(|| skeleton(dice));
    let net = thrown.find(|net| (2..=3).contains(&net.clocks)).unwrap();
    let (ceiling, style) = (dice.pick(&[2, 2, 3]), Style::any(dice));
    let table = net.table.map(|entry| entry.min(ceiling));
    filled(dice, Net { diagonals: true, ceiling, table, ..net }, style)
}

pub fn styled(dice: &mut Dice, style: Style) -> Net {
    let net = skeleton(dice);
    filled(dice, net, style)
}

fn filled(dice: &mut Dice, mut net: Net, style: Style) -> Net {
    for id in 0..net.templates.len() {
        net.templates[id] = template(dice, &net, style, id);
    }
    net
}

/// A network whose templates are still empty.
fn skeleton(dice: &mut Dice) -> Net {
    let dialect = dice.pick(&[Dialect::Xta, Dialect::Xml, Dialect::TChecker]);
    let uppaal = dialect != Dialect::TChecker;
    let ids = dice.pick(&[2, 2, 2, 3]);
    let open = uppaal && dice.chance(20);
    let ranked = uppaal && dice.chance(30);
    let members = if open { ids } else { 0 };
    let count = (1 + dice.below(3)).max(members);

    let mut templates: Vec<usize> = vec![0; members.max(1)];
    while templates.len() < count {
        let last = templates[templates.len() - 1];
        templates.push(last + usize::from(templates.len() == members || dice.chance(75)));
    }
    let timed: Vec<_> = (0..count).map(|_| dice.chance(40)).collect();
    let owners = templates.iter().filter(|&&template| timed[template]).count();
    let wanted = 1 + dice.weigh(&[2, 3, 3, 3, 3]);
    let shared = wanted.saturating_sub(owners).max(usize::from(owners < count));
    let clocks = shared + owners;

    let (mut next_clock, mut priority) = (shared..clocks, 0);
    let process = |(id, &template): (usize, &usize)| {
        // The system line lists processes by rising priority.
        priority += u8::from(ranked && id >= members && dice.chance(50));
        Process {
            template,
            priority,
            argument: if id < members { id } else { dice.below(ids) } as i64,
            own_clock: if timed[template] { next_clock.next() } else { None },
            lent_clock: dice.below(shared.max(1)),
            lent_variable: dice.below(2),
        }
    };
    let processes = templates.iter().enumerate().map(process).collect();
    // Regions multiply with the clocks and with their constants.
    let ceiling = [4, 4, 4, 4, 3, 2][clocks];
    let empty = |id| Template {
        open: open && id == 0,
        locations: Vec::new(),
        points: 0,
        edges: Vec::new(),
    };
    Net {
        dialect,
        // The engine picks entries of 16, 32 or 64 bits from the constants, and each scale needs one.
        scale: dice.pick(&[1, 10_000, 200_000_000]),
        ceiling,
        values: 3,
        ids: 0..ids as i64,
        table: std::array::from_fn(|_| dice.within(0..=ceiling)),
        shared,
        clocks,
        initial: if uppaal && dice.chance(30) {
            [0; 2].map(|_| dice.within(0..=2))
        } else {
            [0; 2]
        },
        diagonals: false,
        templates: (0..=templates[count - 1]).map(empty).collect(),
        processes,
        priorities: std::array::from_fn(|_| u8::from(ranked && dice.chance(50))),
        vectors: if uppaal { Vec::new() } else { vectors(dice, count) },
    }
}

fn vectors(dice: &mut Dice, processes: usize) -> Vec<Vec<Entry>> {
    let (mut vectors, mut seen) = (Vec::new(), Vec::new());
    for _ in 0..dice.below(4) {
        let mut vector: Vec<Entry> = Vec::new();
        for _ in 0..3 {
            let process = dice.below(processes);
            if vector.iter().all(|entry| entry.process != process) {
                vector.push(Entry { process, event: dice.below(2), weak: dice.chance(25) });
            }
        }
        let mut key: Vec<_> = vector.iter().map(|entry| (entry.process, entry.event)).collect();
        key.sort_unstable();
        if vector.len() > 1 && !seen.contains(&key) {
            seen.push(key);
            vectors.push(vector);
        }
    }
    vectors
}

/// A path through all the locations, so that the last is often reached, and a few more edges.
fn template(dice: &mut Dice, net: &Net, style: Style, id: usize) -> Template {
    let open = net.templates[id].open;
    let site = Site {
        net,
        style,
        own_clock: net.processes.iter().any(|it| it.template == id && it.own_clock.is_some()),
        parameter: true,
        references: !open,
        select: false,
        index: false,
        risky: false,
    };
    let count = 2 + dice.below(3);
    let locations = (0..count).map(|at| location(dice, site, at == 0)).collect();
    let edges = (0..count - 1 + dice.below(5)).map(|index| {
        let (source, target) = match index + 1 < count {
            true => (index, index + 1),
            false => (dice.below(count), dice.below(count)),
        };
        Edge { source, target, ..edge(dice, site, id, index) }
    });
    let mut template = Template { open, locations, points: 0, edges: edges.collect() };
    for stem in 0..template.edges.len() {
        if net.dialect != Dialect::TChecker && dice.chance(style.branches) {
            let site = Site { select: template.edges[stem].select, ..site };
            fork(dice, site, &mut template, stem, true);
        }
    }
    template
}

/// Leads an edge into a new branch point, from which one branch goes where the edge went.
fn fork(dice: &mut Dice, site: Site, template: &mut Template, stem: usize, is_first: bool) {
    let source = template.locations.len() + template.points;
    template.points += 1;
    let mut target = std::mem::replace(&mut template.edges[stem].target, source);
    for _ in 0..1 + dice.weigh(&[1, 5, 1]) {
        let risky = Site { risky: dice.chance(site.style.risk), ..site };
        let updates = (0..dice.below(3)).map(|_| risky.update(dice, 0)).collect();
        let (guard, sync) = (Vec::new(), Sync::Alone);
        template.edges.push(Edge { source, target, select: false, guard, sync, updates });
        if is_first && dice.chance(15) {
            fork(dice, Site { select: false, ..site }, template, template.edges.len() - 1, false);
        }
        target = dice.below(template.locations.len());
    }
}

fn location(dice: &mut Dice, site: Site, first: bool) -> Location {
    let mut invariant = Vec::new();
    for _ in 0..dice.weigh(&[4, 21, 3]) {
        let strict = dice.chance(33) && !(first && site.style.varying > 10);
        invariant.push(site.bound(
            dice,
            if strict { Relation::Below } else { Relation::AtMost },
            1,
        ));
    }
    if !first && dice.chance(4) {
        let least = Term::Constant(dice.within(1..=2));
        invariant.push(Guard::Bound(site.clock(dice), Relation::AtLeast, least));
    }
    // Whether a guard is evaluated while another process is committed is not laid down.
    let kind = dice.weigh(&[86, 7, if site.style.risk == 0 { 7 } else { 0 }]);
    let initial = first || (site.net.dialect == Dialect::TChecker && dice.chance(15));
    Location { initial, urgent: kind == 1, committed: kind == 2, invariant }
}

/// The labels of a template's edge with this index.
fn edge(dice: &mut Dice, site: Site, template: usize, index: usize) -> Edge {
    let net = site.net;
    let site = Site { select: net.dialect != Dialect::TChecker && dice.chance(20), ..site };
    let sync = sync(dice, site, template, index);
    let risky = Site { risky: dice.chance(site.style.risk), ..site };
    let is_weak = |event| {
        let is_own = |entry: &Entry| net.processes[entry.process].template == template;
        net.vectors.iter().flatten().any(|it| it.weak && it.event == event && is_own(it))
    };
    // Nor is it laid down whether a guard is evaluated while its edge has no partner.
    let guard = match sync {
        Sync::Alone => risky.guard(dice, true),
        Sync::Channel { channel, .. } => site.guard(dice, !CHANNELS[channel].2),
        Sync::Event(event) if is_weak(event) => Vec::new(),
        Sync::Event(_) => site.guard(dice, true),
    };
    let count = dice.below(3) + usize::from(net.clocks > 3 && dice.chance(50));
    let updates = (0..count).map(|_| risky.update(dice, 0)).collect();
    Edge { source: 0, target: 0, select: site.select, guard, sync, updates }
}

fn sync(dice: &mut Dice, site: Site, template: usize, index: usize) -> Sync {
    let net = site.net;
    // Random edges seldom meet, so some edges of the later templates answer those of the first.
    let partner =
        net.templates[0].edges.get(index).filter(|_| template > 0 && index.is_multiple_of(2));
    let (channel, send) = match partner.map(|edge| &edge.sync) {
        Some(&Sync::Channel { channel, send, .. }) => (channel, !send),
        _ if dice.chance(60) => return Sync::Alone,
        _ => (dice.pick(&[0, 0, 1, 1, 1, 2, 3, ARRAY]), dice.chance(50)),
    };
    if net.dialect == Dialect::TChecker {
        Sync::Event(send.into())
    } else if net.processes.len() == 1 && !(CHANNELS[channel].1 && send) {
        Sync::Alone
    } else {
        Sync::Channel { channel, index: site.id(dice), send }
    }
}
