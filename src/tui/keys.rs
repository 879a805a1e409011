//! The one table of keys. It feeds dispatch, the hint bar, the help page and the manual.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::session::{Named, Overlay, Panel, Session, View};

/// When a binding applies. The first one in the table that does takes the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The explorer asks whether to replace a file.
    Question,
    /// It asks whether to discard a talk.
    Unsaved,
    Picker,
    /// An error in the model lies over the panels.
    Error,
    /// The explorer offers to write a file that does not exist.
    Absent,
    /// A table of tasks is open, and under it the run of one.
    Gantt,
    Table,
    Help,
    /// Any page lies over the panels.
    Page,
    Busy,
    Tour,
    Drawings,
    Chart,
    /// The detail panel shows this view. It has the keys, or the drawings or the chart have.
    Detail(View),
    /// A run or a simulation is shown beside the zone, or under the drawings.
    Beside,
    Under,
    Laps,
    /// The view `laps` says where the cycle is heading.
    Heading,
    /// Something other than the first screen is open.
    Aside,
    Zone,
    Panels,
    Anywhere,
}

/// Keys that belong together, such as those for up and for down.
pub struct Binding {
    pub scope: Scope,
    /// Names of keys, parted by spaces, and their command. One that starts with `:` is only typed.
    pub actions: &'static [(&'static str, &'static str)],
    /// For the hint bar, which leaves out a binding without one.
    pub hint: &'static str,
    pub help: &'static str,
}

/// The action that stops the process. No script has a use for it, so it is not a command.
pub const SUSPEND: &str = "suspend";

macro_rules! bindings {
    ($($scope:expr => $($keys:literal $command:expr),+; $hint:literal, $help:literal;)*) => {
        &[$(Binding { scope: $scope, actions: &[$(($keys, $command)),+], hint: $hint, help: $help }),*]
    };
}

use Scope::{
    Absent, Anywhere, Aside, Beside, Busy, Chart, Detail, Drawings, Error, Gantt, Heading, Help,
    Laps, Page, Panels, Picker, Question, Table, Tour, Under, Unsaved, Zone,
};

pub static BINDINGS: &[Binding] = bindings! {
    Question => "y" "replace"; "replace", "replace the file";
    Question => "n" "back"; "keep", "keep the file as it is";
    Unsaved => "s" ":save "; "save", "save the talk first";
    Unsaved => "y" "discard"; "discard", "go on, and lose the captions";
    Unsaved => "n" "back"; "stay", "keep the talk, and stay";
    Picker => "Enter" "enter"; "open", "start the tour or open the model";
    Picker => "1" "tour 1", "2" "tour 2", "3" "tour 3", "4" "tour 4", "5" "tour 5", "6" "tour 6", "7" "tour 7", "8" "tour 8", "9" "tour 9"; "tour", "start the tour with this number";
    Error => "E" "edit"; "edit", "open $EDITOR at the line of the error";
    Error => "o" "open"; "others", "list the tours and the bundled models";
    Absent => "y Enter" "create"; "write it", "write a small commented model into it, and open that";
    Absent => "E" "edit"; "edit", "write it yourself, in $EDITOR";
    Absent => "o" "open"; "others", "list the tours and the bundled models";
    Gantt => "+" "scale in", "-" "scale out"; "zoom", "show half or twice as much time";
    Gantt => "Left" "move left", "Right" "move right"; "earlier/later", "show an earlier or a later time";
    Gantt => "Esc Enter" "back"; "close", "close the run";
    Table => "Enter" "enter"; "worst run", "show the worst run of the task or the chain";
    Table => "Up" "move up", "Down" "move down"; "task", "choose a task or a chain";
    Table => "E" "edit"; "edit", "open $EDITOR at its row";
    Table => "m" "emit"; "model", "open the automata that the table stands for";
    Table => "o" "open"; "", "list the tours and the bundled models";
    Help => "/" ":help "; "search", "look for a key, a command, a mark or a word";
    Page => "Up" "move up", "Down" "move down"; "move", "move or scroll";
    Page => "Esc" "back"; "close", "close the page";
    Busy => "Esc Ctrl-C" "back"; "cancel", "cancel the search";
    Tour => "Enter" "page next"; "next", "go on";
    Tour => "Backspace" "page previous"; "back", "go back a page";
    Tour => "e" "expand"; "expand", "expand, while Enter is taken";
    Tour => "Esc" "back"; "leave", "leave the tour, and keep its graph";
    Drawings => "Left" "move left", "Right" "move right"; "process", "choose a process, which is then always drawn";
    Drawings => "a" "view automaton"; "alone", "draw it alone, with all its labels";
    Chart => "Up" "move up", "Down" "move down"; "step", "walk along the run or the path, and the other panels with it";
    Chart => "Left" "move left", "Right" "move right"; "lanes", "scroll through the processes; at the far left, those that move are shown";
    Chart => "f" "fold"; "fold", "unfold or fold the laps that repeat";
    Detail(View::System) => "Enter" "enter"; "take", "take the chosen step; Right does so too, and Left goes back";
    Detail(View::Inside) => "Left" "move left", "Right Enter" "move right"; "stage", "go to the stage before or after";
    Detail(View::Run) => "Left" "move left", "Right Enter" "move right"; "step", "walk along the run, and the tree with it";
    Detail(View::Run) => "Up" "move up", "Down" "move down"; "scroll", "scroll the explanation";
    Detail(View::Run) => "x" "simulate"; "simulate", "go on from this step in the simulator, with the rest of the run ahead";
    Detail(View::Run) => "I" "sensitivity"; "", "rank the constants by their influence on the bounds";
    Detail(View::Compare) => "Left" "move left", "Right" "move right"; "other method", "choose the second method";
    Detail(View::Automaton) => "Left" "move left", "Right" "move right"; "process", "choose the process";
    Detail(View::Automaton) => "E" "edit"; "edit", "open $EDITOR at this line";
    Detail(View::Processes) => "Enter" "enter"; "next zone here", "select the next node at this location";
    Detail(View::Queries) => "Enter" "enter"; "check", "check the query, and open its run";
    Detail(View::Queries) => "C" "query all"; "check all", "check every query";
    Detail(View::Statistics) => "Enter" "enter"; "open a run", "open a run of the chosen bar";
    Detail(View::Parameters) => "Left" "move left", "Right" "move right", "Up" "move up", "Down" "move down"; "move", "choose other values";
    Detail(View::Parameters) => "Enter" "enter"; "open here", "open the model with the values under the cursor";
    Detail(View::Simulate) => "Enter" "enter"; "take", "wait, and take the chosen step";
    Detail(View::Simulate) => "Left" "move left", "Right" "move right"; "delay", "shorten or lengthen the delay";
    Detail(View::Simulate) => "Space" "random"; "random", "take a random step";
    Detail(View::Simulate) => "u" "undo", "U" "redo"; "back/on", "take the last step back, or the one that lies ahead";
    Detail(View::Simulate) => "R" "random 1000"; "walk", "walk at random, up to a breakpoint, the goal or 1,000 steps";
    Detail(View::Simulate) => "C" "continue"; "continue", "take the steps that lie ahead, up to a breakpoint";
    Beside => "d" "system"; "draw", "draw the system in the place of the tree and the zone";
    Under => "d" "system"; "zone", "go back to the tree and the zone";
    Laps => "L" "lap"; "lap again", "take the cycle again";
    Heading => "F" "leap"; "leap", "take all the laps up to where the cycle is heading";
    Aside => "Esc" "back"; "back", "go back to the tree and its node";
    Zone => "p" "plot"; "plot", "switch between matrix and plot; in the plot, arrows choose the clocks";
    Zone => "Z" "stored"; "stored", "switch between the zone of the path and the stored one";
    Zone => "i" "inactive"; "inactive", "hide or show inactive clocks";
    Zone => "P" "pin"; "pin", "compare with this node instead of the parent";

    Panels => "Enter" "enter"; "expand", "expand the node; if that is done, go to its first child or its coverer";
    Panels => "e" "expand"; "", "expand the node, even a covered one";
    Panels => "S" "solve"; "solve", "find the bounds in the background";
    Panels => "u Backspace" "undo"; "undo", "undo";
    Panels => "U Ctrl-R" "redo"; "", "redo";
    Panels => "Tab" "tab next", "Shift-Tab" "tab previous"; "panel", "give the next or previous panel the keys";
    Panels => "Space" "search"; "search", "take one step of the search";
    Panels => "m" "method"; "method", "switch to the next method, keeping the path";
    Panels => "L" "lap"; "lap again", "take the cycle again, or go to the nearest one ahead";
    Panels => "=" ":goal "; "", "type a goal";
    Panels => "/" ":find "; "find", "find a node";
    Panels => "n" "match next", "N" "match previous"; "", "go to the next or previous match";
    Panels => "J" "sibling next", "K" "sibling previous"; "", "go to the next or previous sibling";
    Panels => "f" "fold"; "", "fold or unfold the branch";
    Panels => "c" "coverer"; "", "go to the node that covers this one";
    Panels => "b" "jump bcet", "w" "jump wcet"; "", "go to the node that sets the BCET or the WCET";
    Panels => "B" "run bcet", "W" "run wcet"; "runs", "show the fastest or slowest run, and why it takes that long";
    Panels => "r" "run"; "", "show the earliest run to the node";
    Panels => "1" "view node"; "", "show the node's step and state";
    Panels => "2 y" "view why"; "why not", "show why edges are disabled, and what is stuck";
    Panels => "3 t" "view processes"; "", "list the processes, their locations and the variables";
    Panels => "4 s" "view inside"; "step inside", "step inside the transition into the node";
    Panels => "5" "view laps"; "", "show the visits to the node's locations";
    Panels => "6" "view run"; "", "show the last run again";
    Panels => "7 M" "view compare"; "", "set methods side by side";
    Panels => "v 8" "view queries"; "", "list the model's queries";
    Panels => "H" "sample"; "", "time random runs to the goal, or show their histogram again";
    Panels => "V" "view parameters"; "", "show the plot over some constants that `:param` has made";
    Panels => "x 9" "simulate"; "", "simulate with concrete clock values, from the node";
    Panels => "X" "sequence"; "", "show the run or the path as a sequence chart";
    Panels => "d" "system"; "", "draw the whole system, with the steps that it can take";
    Panels => "0 a" "view automaton"; "", "draw the process that moved last";
    Panels => "A" "source"; "", "show the model's text, with the last edge marked";
    Panels => "E" "edit"; "", "open $EDITOR at the line that the view is about";
    Panels => "p" "plot"; "plot", "switch between the matrix and a plot of two clocks";
    Panels => "Z" "stored"; "stored", "show zones as the search stores them, or as their paths give them";
    Panels => "i" "inactive"; "", "hide or show inactive clocks";
    Panels => "P" "pin"; "", "pin the node to compare others with";
    Panels => "z" "zoom"; "zoom", "let the open view, or else the focused panel, fill the screen";
    Panels => "o" "open"; "", "list the tours and the bundled models";

    Anywhere => "Up k" "move up", "Down j" "move down"; "", "move up or down";
    Anywhere => "Left h" "move left", "Right l" "move right"; "", "move sideways; in the tree, to the parent or the first child";
    Anywhere => "PageUp" "move page-up", "PageDown" "move page-down"; "", "move by a page";
    Anywhere => "Home g" "move first", "End G" "move last"; "", "move to the start or the end";
    Anywhere => "Enter" "enter"; "", "act on what the cursor is on";
    Anywhere => "Esc" "back"; "", "back out; it never quits";
    Anywhere => "Ctrl-Z" SUSPEND; "", "go back to the shell, until `fg`";
    Anywhere => ":" ":"; "command", "type a command: Tab completes it, Up recalls earlier ones";
    Anywhere => "?" "help"; "help", "explain the focused panel, and list the keys and commands";
    Anywhere => "q Ctrl-C" "quit"; "quit", "quit";
};

impl Scope {
    fn applies(self, session: &Session) -> bool {
        let (overlay, is_clear) = (&session.notices.overlay, session.notices.overlay.is_none());
        let is_absent = session.file_errors().is_empty();
        match self {
            Question => matches!(overlay, Some(Overlay::Replace(..))),
            Unsaved => matches!(overlay, Some(Overlay::Discard(_))),
            Picker => *overlay == Some(Overlay::Picker),
            Error if *overlay == Some(Overlay::File) => !is_absent,
            Error => matches!(overlay, Some(Overlay::Error { cited: Some(_), .. })),
            Absent => *overlay == Some(Overlay::File) && is_absent && !session.has_table(),
            Gantt => session.table().is_some_and(|it| it.shows_run),
            Table => session.table().is_some(),
            Help => matches!(overlay, Some(Overlay::Help(_))),
            Page => !is_clear && (session.has_model() || *overlay != Some(Overlay::File)),
            Busy => session.progress().is_some(),
            Tour => is_clear && session.caption().is_some(),
            Aside => session.detail.view != View::Node || session.layout.is_zoomed,
            Panels => is_clear,
            Anywhere => true,
            _ => is_clear && self.is_in_sight(session),
        }
    }

    /// Whether it is that of a panel or a view which the user is in, though a page may hide that.
    fn is_in_sight(self, session: &Session) -> bool {
        let (focus, view) = (session.layout.focus, session.detail.view);
        let has_run = matches!(view, View::Run | View::Simulate);
        match self {
            _ if session.has_table() => matches!(self, Gantt | Table),
            Drawings => focus == Panel::System,
            Chart => focus == Panel::Sequence,
            Detail(own) if session.layout.is_watching() => own == view && has_run,
            Detail(own) => own == view && focus == Panel::Detail,
            Beside => has_run && !session.is_on_workbench(),
            Under => has_run && session.is_on_workbench(),
            Laps => view == View::Laps,
            Heading => session.detail.heading().is_some(),
            Zone => focus == Panel::Zone,
            _ => false,
        }
    }

    /// Where it applies, for the help page.
    pub fn title(self) -> String {
        match self {
            Question => "Before a file is replaced".into(),
            Unsaved => "Before a talk is discarded".into(),
            Picker => "In the list of tours and models".into(),
            Error => "On an error in the model".into(),
            Absent => "On a file that does not exist".into(),
            Gantt => "In the run of a task".into(),
            Table => "In a table of tasks".into(),
            Help => "In the help".into(),
            Drawings => "In the drawings".into(),
            Chart => "In the sequence chart".into(),
            Beside => "In a run or a simulation".into(),
            Under => "In one with the system drawn".into(),
            Page => "On a page over the panels".into(),
            Busy => "During a search".into(),
            Tour => "In a tour".into(),
            Detail(view) => format!("In the view {}", view.name()),
            Laps => "In the view laps".into(),
            Heading => "In the view laps, where a leap is offered".into(),
            Aside => "In any view but node".into(),
            Zone => "In the zone panel".into(),
            Panels => "Exploring".into(),
            Anywhere => "Anywhere".into(),
        }
    }
}

impl Binding {
    /// Every key: `Up k / Down j`.
    pub fn keys(&self) -> String {
        self.actions.iter().map(|(keys, _)| *keys).collect::<Vec<_>>().join(" / ")
    }

    /// The first key of the first action.
    pub fn main_key(&self) -> &'static str {
        self.actions[0].0.split(' ').next().unwrap_or_default()
    }

    /// The shortest form: `←/→`.
    pub fn short_keys(&self) -> String {
        let short = |(keys, _): &(&'static str, _)| match keys.split(' ').next()? {
            "Left" => Some("←"),
            "Right" => Some("→"),
            "Up" => Some("↑"),
            "Down" => Some("↓"),
            "Shift-Tab" => None,
            key => Some(key),
        };
        self.actions.iter().filter_map(short).collect::<Vec<_>>().join("/")
    }
}

/// The bindings in the order in which a reader wants them: the general ones first.
pub fn for_reading() -> impl Iterator<Item = &'static Binding> {
    let general = BINDINGS.iter().position(|binding| binding.scope == Panels).unwrap_or(0);
    BINDINGS[general..].iter().chain(BINDINGS[..general].iter())
}

/// The bindings of the focused panel and the open view.
pub fn particular(session: &Session) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(|binding| binding.scope.is_in_sight(session))
}

/// The name that the table has for a key.
pub fn name(key: KeyEvent) -> String {
    match key.code {
        KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            format!("Ctrl-{}", letter.to_ascii_uppercase())
        }
        KeyCode::Char(' ') => "Space".into(),
        KeyCode::Char(letter) => letter.into(),
        KeyCode::BackTab => "Shift-Tab".into(),
        code => format!("{code:?}"),
    }
}

/// Takes Alt off a key, and returns whether it was there. A terminal sends Esc and a key that follows
/// at once just as it sends Alt and that key.
pub fn strip_escape(key: &mut KeyEvent) -> bool {
    let has_alt =
        key.modifiers.contains(KeyModifiers::ALT) && !key.modifiers.contains(KeyModifiers::CONTROL);
    if has_alt {
        key.modifiers.remove(KeyModifiers::ALT);
    }
    has_alt
}

/// The binding that takes a key now, and its action.
pub fn lookup(session: &Session, key: &str) -> Option<(&'static Binding, &'static str)> {
    BINDINGS.iter().find_map(|binding| {
        let has_key = |(keys, _): &&(&str, _)| keys.split(' ').any(|it| it == key);
        let (_, action) = binding.actions.iter().find(has_key)?;
        binding.scope.applies(session).then_some((binding, *action))
    })
}

/// The bindings that have a hint and are in force, the most particular first.
pub fn hinted(session: &Session) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(|binding| {
        let taker = || lookup(session, binding.main_key());
        !binding.hint.is_empty() && taker().is_some_and(|(it, _)| std::ptr::eq(it, *binding))
    })
}
